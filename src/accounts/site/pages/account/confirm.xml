<page>
  <template>account/confirm</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/confirm" action="account/ConfirmEmail"/>
</page>
