<page>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/SendFile"/>
</page>
