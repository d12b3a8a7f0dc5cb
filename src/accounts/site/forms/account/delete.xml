<form>
  <element name="currentPassword" type="password" autocomplete="current-password">
    <label key="account.currentPassword"/>
  </element>
</form>
