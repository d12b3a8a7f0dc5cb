<page>
  <title>Plants</title>
  <property name="title" locale="fr">Plantes</property>
  <template>catalog</template>
  <property name="description">Everything on the benches this season, for sun and for shade.</property>
  <property name="description" locale="fr">Tout ce que nous proposons cette saison, pour le soleil et pour l’ombre.</property>
  <property name="how">catalog</property>
  <page-action name="ListPlants"/>
</page>
