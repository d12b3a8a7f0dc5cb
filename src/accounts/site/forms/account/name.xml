<form>
  <element name="name" optional="true" max="100" autocomplete="name">
    <label key="account.name"/>
  </element>
</form>
