<page>
  <template>plant</template>
  <property name="how">plant</property>
  <page-action name="ShowPlant"/>
</page>
