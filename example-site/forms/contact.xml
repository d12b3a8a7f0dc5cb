<form>
  <element name="name" label="Your name" max="100" autocomplete="name">
    <label lang="fr">Votre nom</label>
    <error>Tell us your name, in up to 100 characters.</error>
    <error lang="fr">Indiquez votre nom, en 100 caractères au plus.</error>
  </element>
  <element name="email" type="email" label="Email" autocomplete="email">
    <label lang="fr">Adresse e-mail</label>
  </element>
  <element name="message" label="Message" max="5000" rows="6"/>
  <element name="photo" type="file" optional="true" max="5MB" accept="image/jpeg,image/png,image/webp">
    <label>Photo (optional)</label>
    <label lang="fr">Photo (facultative)</label>
    <message>JPEG, PNG or WebP, up to 5 MB.</message>
    <message lang="fr">JPEG, PNG ou WebP, 5 Mo au plus.</message>
  </element>
</form>
