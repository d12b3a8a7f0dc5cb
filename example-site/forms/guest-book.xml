<form>
  <element name="name" label="Your name" max="100" autocomplete="name">
    <label lang="fr">Votre nom</label>
  </element>
  <element name="message" label="Message" max="1000" rows="4"/>
</form>
