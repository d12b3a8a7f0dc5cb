<!-- This file answers /, /page/2/ and so on. Every page of content is a post, but for the home page, each _index and the menu's. -->
<page>
  <template>home</template>
  <content name="posts" kind="article" where="menu!=true" sort="-date" limit="10" paged="true"/>
</page>
