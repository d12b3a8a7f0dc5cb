<!-- Links and form fields that carry a state. Use it with <xsl:import href="pagewright.xsl"/>. -->
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:pw="urn:pagewright:private" exclude-result-prefixes="pw">
  <xsl:param name="base-path" select="''"/>
  <xsl:param name="page-path" select="''"/>

  <xsl:function name="pw:pair">
    <xsl:param name="name"/>
    <xsl:param name="value"/>
    <pair name="{$name}"
        value="{if (matches($value, '^(&quot;.*&quot;|''.*'')$', 's')) then concat('&quot;', $value, '&quot;') else $value}"/>
  </xsl:function>

  <xsl:function name="pw:pairs">
    <xsl:param name="elements"/>
    <xsl:param name="prefix"/>
    <xsl:for-each select="$elements">
      <xsl:variable name="index" select="position()"/>
      <xsl:variable name="name" select="local-name()"/>
      <xsl:variable name="position" select="count(subsequence($elements, 1, $index)[local-name() = $name])"/>
      <xsl:variable name="path" select="concat($prefix, $name, if ($position gt 1) then concat('[', $position, ']') else '')"/>
      <xsl:variable name="text" select="string-join(text(), '')"/>
      <xsl:sequence select="for $a in @* return pw:pair(concat($path, '/@', local-name($a)), string($a))"/>
      <xsl:sequence select="pw:pairs(*, concat($path, '/'))"/>
      <xsl:if test="if (*) then normalize-space($text) else ($text or not(@*))">
        <xsl:sequence select="pw:pair(if ($prefix or $position gt 1) then $path else concat($path, '[1]'), $text)"/>
      </xsl:if>
    </xsl:for-each>
  </xsl:function>

  <!-- A state is given as elements, as a tree that holds them, or as a whole <state>. -->
  <xsl:function name="pw:elements">
    <xsl:param name="state"/>
    <xsl:sequence select="$state[. instance of node()] ! (if (. instance of document-node()) then * else self::*)
        ! (if (self::state) then * else .)"/>
  </xsl:function>

  <xsl:template name="state-url">
    <xsl:param name="page" select="''"/>
    <xsl:param name="path" select="''"/>
    <xsl:param name="type" select="''"/>
    <xsl:param name="state" select="()"/>
    <xsl:variable name="target" select="if (string($page)) then '/XRM' else if (string($path)) then string($path) else string($page-path)"/>
    <xsl:variable name="typed" select="if (not(string($type))) then $target
        else concat(replace(replace($target, '/$', '/index'), '\.[^./]*$', ''), '.', $type)"/>
    <xsl:variable name="pairs" select="if (string($page))
        then (pw:pair('page/@id', string($page)), pw:pairs(pw:elements($state), '')[@name != 'page/@id'])
        else pw:pairs(pw:elements($state), '')"/>
    <xsl:variable name="query" select="string-join($pairs ! concat(
        replace(replace(encode-for-uri(@name), '%2F', '/'), '%40', '@'), '=', encode-for-uri(@value)), '&amp;')"/>
    <xsl:value-of select="concat($base-path, '/', string-join(tokenize(replace($typed, '^/+', ''), '/') ! encode-for-uri(.), '/'),
        if ($query) then '?' else '', $query)"/>
  </xsl:template>

  <xsl:template name="state-link">
    <xsl:param name="page" select="''"/>
    <xsl:param name="path" select="''"/>
    <xsl:param name="type" select="''"/>
    <xsl:param name="state" select="()"/>
    <xsl:param name="text" select="''"/>
    <a>
      <xsl:attribute name="href">
        <xsl:call-template name="state-url">
          <xsl:with-param name="page" select="$page"/>
          <xsl:with-param name="path" select="$path"/>
          <xsl:with-param name="type" select="$type"/>
          <xsl:with-param name="state" select="$state"/>
        </xsl:call-template>
      </xsl:attribute>
      <xsl:value-of select="$text"/>
    </a>
  </xsl:template>

  <xsl:template name="state-fields">
    <xsl:param name="state" select="()"/>
    <xsl:for-each select="pw:pairs(pw:elements($state), '')">
      <input type="hidden" name="{@name}" value="{@value}"/>
    </xsl:for-each>
  </xsl:template>

  <!-- For the current element, which has @field. -->
  <xsl:template name="form-field">
    <xsl:variable name="id" select="concat('field-', replace(@field, '[^\w]+', '-'))"/>
    <xsl:variable name="type" select="string((@type, self::Search/'search', 'text')[1])"/>
    <xsl:variable name="value" select="string(pw:pair('', string(.))/@value)"/>
    <xsl:variable name="shared" as="attribute()*">
      <xsl:attribute name="id" select="$id"/>
      <xsl:attribute name="name" select="@field"/>
      <xsl:if test="@required = 'true'"><xsl:attribute name="required" select="'required'"/></xsl:if>
      <xsl:if test="@error">
        <xsl:attribute name="aria-invalid" select="'true'"/>
        <xsl:attribute name="aria-describedby" select="concat($id, '-error')"/>
      </xsl:if>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="$type = 'hidden'"><input type="hidden" name="{@field}" value="{$value}"/></xsl:when>
      <xsl:otherwise>
        <div class="field">
          <label for="{$id}"><xsl:value-of select="(@label, @name, local-name())[1]"/></label>
          <xsl:choose>
            <xsl:when test="option">
              <select>
                <xsl:sequence select="$shared"/>
                <xsl:choose>
                  <xsl:when test="lower-case(normalize-space(@multiple)) = ('true', 'on', 'yes', '1')">
                    <xsl:attribute name="multiple" select="'multiple'"/>
                  </xsl:when>
                  <xsl:otherwise><option value=""/></xsl:otherwise>
                </xsl:choose>
                <xsl:for-each select="option">
                  <option value="{pw:pair('', string(@value))/@value}">
                    <xsl:if test="@selected = 'true'"><xsl:attribute name="selected" select="'selected'"/></xsl:if>
                    <xsl:value-of select="@label"/>
                  </option>
                </xsl:for-each>
              </select>
            </xsl:when>
            <xsl:when test="$type = 'textarea'">
              <textarea><xsl:sequence select="$shared"/><xsl:value-of select="$value"/></textarea>
            </xsl:when>
            <xsl:when test="$type = ('checkbox', 'boolean')">
              <input type="checkbox" value="true">
                <xsl:sequence select="$shared"/>
                <xsl:if test="$value = ('true', 'on', 'yes', '1')"><xsl:attribute name="checked" select="'checked'"/></xsl:if>
              </input>
            </xsl:when>
            <xsl:otherwise>
              <input type="{if ($type = ('integer', 'number')) then 'number'
                  else ($type[. = ('email', 'password', 'search', 'url', 'tel', 'date', 'time')], 'text')[1]}">
                <xsl:sequence select="$shared"/>
                <xsl:if test="$type = 'number'"><xsl:attribute name="step" select="'any'"/></xsl:if>
                <xsl:if test="$type != 'password'"><xsl:attribute name="value" select="$value"/></xsl:if>
              </input>
            </xsl:otherwise>
          </xsl:choose>
          <xsl:if test="@error"><p class="error" id="{$id}-error" role="alert"><xsl:value-of select="@error"/></p></xsl:if>
        </div>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
