<!-- The menu leads here from a folder that is too long for it. -->
<page>
  <title>All pages</title>
  <template>all-pages</template>
  <content name="entries" kind="page" sort="path" limit="200" paged="true"/>
</page>
