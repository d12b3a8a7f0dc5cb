<form>
  <element name="file" type="file"/>
  <element name="folder" optional="true"/>
</form>
