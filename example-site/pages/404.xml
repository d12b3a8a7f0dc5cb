<page>
  <title>Page not found</title>
  <property name="how">errors</property>
  <content name="body" path="errors/not-found.html"/>
</page>
