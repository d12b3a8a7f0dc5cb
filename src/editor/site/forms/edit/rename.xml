<form>
  <element name="name" max="200" autocomplete="off">
    <label key="edit.name"/>
    <message key="edit.name.hint"/>
  </element>
  <element name="version"/>
</form>
