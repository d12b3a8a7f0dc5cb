<page>
  <template>edit/rename</template>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/ShowName"/>
  <form name="edit/rename" action="edit/Rename"/>
  <form name="edit/delete" action="edit/Delete"/>
</page>
