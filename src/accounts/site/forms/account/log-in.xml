<form>
  <element name="email" type="email" max="254" autocomplete="username">
    <label key="account.email"/>
  </element>
  <element name="password" type="password" autocomplete="current-password">
    <label key="account.password"/>
  </element>
  <element name="remember" type="boolean" optional="true">
    <label key="account.remember"/>
  </element>
</form>
