<page>
  <template>account/users</template>
  <page-action name="account/KeepPrivate"/>
  <page-action name="account/ShowUsers"/>
  <form name="account/invite" action="account/Invite"/>
  <form name="account/user" action="account/ChangeUser"/>
</page>
