<page>
  <title>Archive</title>
  <template>archive</template>
  <content name="posts" kind="article" where="menu!=true" sort="-date"/>
</page>
