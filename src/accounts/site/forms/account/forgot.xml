<form>
  <element name="email" type="email" max="254" autocomplete="username">
    <label key="account.email"/>
  </element>
</form>
