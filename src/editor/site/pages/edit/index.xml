<page>
  <template>edit/index</template>
  <page-action name="edit/RequireEditor"/>
  <page-action name="edit/ShowList"/>
</page>
