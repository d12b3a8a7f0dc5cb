<!-- This file answers for each file and folder in content/. "posts" gives a post its neighbours, and "folder" lists a folder. -->
<page>
  <template>post</template>
  <content name="posts" kind="article" where="menu!=true" sort="-date" limit="1"/>
  <content name="folder" under="${page.folder}" kind="article" where="menu!=true" sort="-date" limit="10" paged="true"/>
</page>
