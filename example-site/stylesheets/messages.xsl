<!-- site:message('menu.home') gives a text of messages/ in the page's language, as $messages does in a template. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:site="urn:nursery">
  <xsl:param name="locale"/>
  <xsl:variable name="message-lines" select="('_' || $locale, '') ! ('../messages/messages' || . || '.properties')
      [unparsed-text-available(.)] ! unparsed-text-lines(.)"/>

  <xsl:function name="site:message">
    <xsl:param name="key"/>
    <xsl:sequence select="substring-after($message-lines[starts-with(., $key || ' = ')][1], ' = ')"/>
  </xsl:function>
</xsl:stylesheet>
