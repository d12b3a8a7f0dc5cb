<page>
  <title>The demo account</title>
  <property name="title" locale="fr">Le compte de démonstration</property>
  <property name="how">login</property>
  <form name="demo" action="LogInAsDemo"/>
  <content name="body"/>
</page>
