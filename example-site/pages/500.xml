<page>
  <title>Something went wrong</title>
  <property name="title" locale="fr">Une erreur est survenue</property>
  <property name="how">errors</property>
  <content name="body" path="errors/failed.html"/>
</page>
