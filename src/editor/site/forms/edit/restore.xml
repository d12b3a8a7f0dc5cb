<form>
  <element name="id" type="integer"/>
  <element name="version" optional="true"/>
</form>
