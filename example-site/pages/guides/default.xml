<page>
  <title>Growing guides</title>
  <template>article</template>
  <property name="description">Short guides to planting and watering.</property>
  <property name="writtenIn">en</property>
  <property name="how">guides</property>
  <content name="text"/>
</page>
