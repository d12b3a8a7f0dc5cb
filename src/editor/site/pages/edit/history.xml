<page>
  <template>edit/history</template>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/ShowHistory"/>
  <form name="edit/restore" action="edit/Restore"/>
</page>
