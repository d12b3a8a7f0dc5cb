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
            <xsl:apply-templates select="Contents/*, Summary"/>
          </xsl:for-each>
        </fo:flow>
      </fo:page-sequence>
    </fo:root>
  </xsl:template>

  <!-- The HTML of a post. An element with no rule here gives its text. -->

  <xsl:template match="Contents/* | Summary | p" priority="-1">
    <fo:block space-before="2mm"><xsl:apply-templates/></fo:block>
  </xsl:template>

  <xsl:template match="h1 | h2 | h3 | h4 | h5 | h6">
    <fo:block font-weight="bold" space-before="5mm" keep-with-next="always"><xsl:apply-templates/></fo:block>
  </xsl:template>

  <xsl:template match="table">
    <fo:table table-layout="fixed" width="100%" space-before="2mm">
      <xsl:for-each select="(.//tr)[1]/*"><fo:table-column column-width="proportional-column-width(1)"/></xsl:for-each>
      <fo:table-body>
        <xsl:for-each select="tr | */tr"><fo:table-row><xsl:apply-templates select="*"/></fo:table-row></xsl:for-each>
      </fo:table-body>
    </fo:table>
  </xsl:template>

  <xsl:template match="th | td">
    <fo:table-cell padding="1mm" border-bottom="0.5pt solid gray" font-weight="{if (self::th) then 'bold' else 'normal'}">
      <fo:block><xsl:apply-templates/></fo:block>
    </fo:table-cell>
  </xsl:template>

  <xsl:template match="ul | ol">
    <fo:list-block space-before="2mm" provisional-distance-between-starts="8mm">
      <xsl:for-each select="li">
        <fo:list-item>
          <fo:list-item-label end-indent="label-end()"><fo:block>{if (parent::ol) then position() || '.' else '•'}</fo:block></fo:list-item-label>
          <fo:list-item-body start-indent="body-start()"><fo:block><xsl:apply-templates/></fo:block></fo:list-item-body>
        </fo:list-item>
      </xsl:for-each>
    </fo:list-block>
  </xsl:template>

  <xsl:template match="pre">
    <fo:block font-family="monospace" white-space="pre" space-before="2mm">{.}</fo:block>
  </xsl:template>

  <xsl:template match="em"><fo:inline font-style="italic"><xsl:apply-templates/></fo:inline></xsl:template>
  <xsl:template match="strong"><fo:inline font-weight="bold"><xsl:apply-templates/></fo:inline></xsl:template>
</xsl:stylesheet>
