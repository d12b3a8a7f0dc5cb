<page>
  <title>News</title>
  <template>feed</template>
  <property name="description">What has happened at the nursery. None of it is true.</property>
  <content name="posts" under="news" sort="-date" limit="20"/>
</page>
