<page>
  <template>account/sign-up</template>
  <page-action name="account/KeepPrivate"/>
  <page-action name="account/RequireSignUp"/>
  <form name="account/sign-up" action="account/SignUp" throttle="10/15m" honeypot="true"/>
</page>
