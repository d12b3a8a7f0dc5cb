<page>
  <title>Page not found</title>
  <property name="title" locale="fr">Page introuvable</property>
  <property name="how">errors</property>
  <content name="body" path="errors/not-found.html"/>
</page>
