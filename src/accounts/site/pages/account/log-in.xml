<page>
  <template>account/log-in</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/log-in" action="account/LogIn"/>
</page>
