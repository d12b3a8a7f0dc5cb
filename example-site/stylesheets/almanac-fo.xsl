<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:fo="http://www.w3.org/1999/XSL/Format" expand-text="yes">
  <xsl:template match="/HarmonisePage">
    <fo:root font-family="serif" font-size="12pt" line-height="1.4">
      <fo:layout-master-set>
        <fo:simple-page-master master-name="page" page-width="210mm" page-height="297mm" margin="25mm">
          <fo:region-body/>
        </fo:simple-page-master>
      </fo:layout-master-set>
      <fo:page-sequence master-reference="page">
        <fo:flow flow-name="xsl-region-body">
          <fo:block font-size="26pt" color="#2f5d3a">{PageTitle}</fo:block>
          <xsl:for-each select="Story//Document[not(@new)], Navigation/List/Template/Document">
            <fo:block font-size="15pt" font-weight="bold" space-before="8mm" keep-with-next="always">{Name}</fo:block>
            <xsl:for-each select="Contents/p, Summary"><fo:block space-before="2mm">{.}</fo:block></xsl:for-each>
          </xsl:for-each>
        </fo:flow>
      </fo:page-sequence>
    </fo:root>
  </xsl:template>
</xsl:stylesheet>
