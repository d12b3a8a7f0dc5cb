<page>
  <title>Plants grown at their own pace</title>
  <property name="title" locale="fr">Des plantes qui poussent à leur rythme</property>
  <property name="description">Hardy ferns, flowers and herbs from a small, imaginary nursery.</property>
  <property name="description" locale="fr">Fougères, fleurs et aromatiques rustiques d’une petite pépinière imaginaire.</property>
  <property name="how">home</property>
  <page-action name="ListPlants">
    <limit>3</limit>
  </page-action>
  <content name="body"/>
</page>
