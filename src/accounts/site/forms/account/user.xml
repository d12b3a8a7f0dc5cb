<form>
  <element name="id"/>
  <element name="roles" optional="true" max="500">
    <label key="account.roles"/>
  </element>
  <element name="disabled" type="boolean" optional="true">
    <label key="account.disabled"/>
  </element>
</form>
