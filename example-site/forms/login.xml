<form>
  <element name="email" type="email" label="Email" autocomplete="username">
    <label lang="fr">Adresse e-mail</label>
  </element>
  <element name="password" type="password" label="Password" autocomplete="current-password">
    <label lang="fr">Mot de passe</label>
  </element>
</form>
