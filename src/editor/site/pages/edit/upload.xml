<page>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/RequirePost"/>
  <form name="edit/upload" action="edit/Upload"/>
</page>
