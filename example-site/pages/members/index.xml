<page>
  <property name="how">members</property>
  <content name="body"/>
</page>
