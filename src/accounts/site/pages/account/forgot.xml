<page>
  <template>account/forgot</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/forgot" action="account/Forgot" throttle="10/15m" honeypot="true"/>
</page>
