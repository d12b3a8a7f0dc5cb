<page>
  <title>About us</title>
  <property name="title" locale="fr">À propos de nous</property>
  <property name="description">How we grow our plants, and when to visit.</property>
  <property name="description" locale="fr">Comment nous cultivons nos plantes, et quand nous rendre visite.</property>
  <property name="how">about</property>
  <content name="body"/>
</page>
