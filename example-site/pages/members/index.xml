<page>
  <title>Members’ area</title>
  <property name="title" locale="fr">Espace membres</property>
  <property name="how">members</property>
  <page-action name="members/ShowWishes"/>
  <content name="body"/>
</page>
