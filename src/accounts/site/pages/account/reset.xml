<page>
  <template>account/reset</template>
  <page-action name="account/KeepPrivate"/>
  <form name="account/reset" action="account/Reset" throttle="20/15m"/>
</page>
