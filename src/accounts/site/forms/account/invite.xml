<form>
  <element name="email" type="email" max="254" autocomplete="off">
    <label key="account.email"/>
  </element>
  <element name="roles" optional="true" max="500">
    <label key="account.roles"/>
    <message key="account.roles.hint"/>
  </element>
</form>
