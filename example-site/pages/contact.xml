<page>
  <title>Write to us</title>
  <property name="title" locale="fr">Écrivez-nous</property>
  <property name="description">Ask about a plant, or send a photo of one that looks unwell.</property>
  <property name="description" locale="fr">Posez une question, ou envoyez la photo d’une plante mal en point.</property>
  <property name="how">contact</property>
  <form name="contact" action="SaveMessage" redirect="/contact" throttle="10/15m" honeypot="true" once="true"/>
  <content name="body"/>
</page>
