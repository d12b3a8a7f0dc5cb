<form>
  <element name="text" max="500"/>
</form>
