<page>
  <title>Search the news</title>
  <property name="title" locale="fr">Chercher dans les actualités</property>
  <template>search</template>
  <property name="how">news</property>
</page>
