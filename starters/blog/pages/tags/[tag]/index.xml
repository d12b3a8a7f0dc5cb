<page>
  <template>tag</template>
  <content name="posts" kind="article" where="menu!=true" tag="${params.tag}" sort="-date" limit="10" paged="true"/>
</page>
