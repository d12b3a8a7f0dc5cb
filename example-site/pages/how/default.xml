<page>
  <title>How this site is made</title>
  <template>article</template>
  <property name="description">The files behind each page of the Pagewright example site.</property>
  <property name="writtenIn">en</property>
  <property name="how">guides</property>
  <content name="text"/>
</page>
