<page id="1001">
  <title>The almanac</title>
  <rules>almanac.xml</rules>
  <stylesheet type="html">almanac.xsl</stylesheet>
  <stylesheet type="pdf">almanac-fo.xsl</stylesheet>
  <stylesheet type="xml"/>
</page>
