<form>
  <element name="currentPassword" type="password" autocomplete="current-password">
    <label key="account.currentPassword"/>
  </element>
  <element name="password" type="password" autocomplete="new-password">
    <label key="account.newPassword"/>
  </element>
</form>
