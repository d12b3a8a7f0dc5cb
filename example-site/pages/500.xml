<page>
  <title>Something went wrong</title>
  <property name="how">errors</property>
  <content name="body" path="errors/failed.html"/>
</page>
