<form>
  <element name="version"/>
</form>
