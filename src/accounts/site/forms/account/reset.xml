<form>
  <element name="name" optional="true" max="100" autocomplete="name">
    <label key="account.name"/>
  </element>
  <element name="password" type="password" autocomplete="new-password">
    <label key="account.newPassword"/>
  </element>
</form>
