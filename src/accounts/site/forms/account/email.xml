<form>
  <element name="email" type="email" max="254" autocomplete="email">
    <label key="account.newEmail"/>
  </element>
  <element name="currentPassword" type="password" autocomplete="current-password">
    <label key="account.currentPassword"/>
  </element>
</form>
