<page>
  <title>Guest book</title>
  <property name="title" locale="fr">Livre d’or</property>
  <template>guest-book</template>
  <property name="description">Leave a line for the next visitor. Everyone can read it.</property>
  <property name="description" locale="fr">Laissez un mot au prochain visiteur. Tout le monde pourra le lire.</property>
  <property name="how">guest-book</property>
  <form name="guest-book" action="SignGuestBook" redirect="/guest-book" throttle="20/15m" honeypot="true" once="true"/>
</page>
