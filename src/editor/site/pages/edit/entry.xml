<page>
  <template>edit/entry</template>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/EditEntry"/>
</page>
