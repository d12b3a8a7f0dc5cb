<page>
  <template>account/log-out</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/log-out" action="account/LogOut" redirect="../"/>
</page>
