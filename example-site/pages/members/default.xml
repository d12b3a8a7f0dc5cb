<page>
  <template>post</template>
  <property name="how">news</property>
  <property name="writtenIn">en</property>
  <content name="text"/>
</page>
