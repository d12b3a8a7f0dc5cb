<page>
  <title>Tags</title>
  <template>tags</template>
  <content name="posts" kind="article" where="menu!=true" limit="1"/>
</page>
