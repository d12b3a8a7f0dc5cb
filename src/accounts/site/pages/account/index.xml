<page>
  <template>account/index</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/name" action="account/ChangeName"/>
  <form name="account/email" action="account/ChangeEmail"/>
  <form name="account/password" action="account/ChangePassword"/>
  <form name="account/delete" action="account/Delete"/>
</page>
