<page>
  <template>edit/deleted</template>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/ShowDeleted"/>
</page>
