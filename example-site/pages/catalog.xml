<page>
  <title>Plants</title>
  <template>catalog</template>
  <property name="description">Everything on the benches this season, for sun and for shade.</property>
  <property name="how">catalog</property>
  <page-action name="ListPlants"/>
</page>
