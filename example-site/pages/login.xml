<page>
  <title>Log in</title>
  <property name="title" locale="fr">Connexion</property>
  <property name="description">Members have a wish list and our sowing calendar.</property>
  <property name="description" locale="fr">Les membres ont une liste d’envies et notre calendrier des semis.</property>
  <property name="how">login</property>
  <form name="login" action="LogIn" redirect="/members/"/>
  <content name="body"/>
</page>
