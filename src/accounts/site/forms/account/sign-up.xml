<form>
  <element name="email" type="email" max="254" autocomplete="email">
    <label key="account.email"/>
  </element>
</form>
