<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:site="urn:nursery" exclude-result-prefixes="site" expand-text="yes">
  <xsl:import href="pagewright.xsl"/>
  <xsl:import href="messages.xsl"/>
  <xsl:output method="html" html-version="5" include-content-type="no" indent="no"/>
  <xsl:param name="base-path"/>

  <xsl:variable name="story" select="/*/Story//Document[not(@new)]"/>

  <xsl:template match="/HarmonisePage">
    <html lang="{$locale}">
      <head>
        <meta charset="utf-8"/>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title lang="en">{PageTitle} · Slow Snail Nursery</title>
        <link rel="icon" href="{$base-path}/favicon.svg" type="image/svg+xml"/>
        <link rel="stylesheet" href="{$base-path}/styles/site.css"/>
      </head>
      <body>
        <a class="skip-link" href="#main">{site:message('layout.skip')}</a>
        <header class="site-header column">
          <a class="brand" href="{$base-path}/"><img src="{$base-path}/favicon.svg" alt="" width="40" height="40"/>Slow Snail Nursery</a>
          <nav class="languages" aria-label="{site:message('menu.languages')}">
            <xsl:variable name="here">
              <xsl:call-template name="state-url">
                <xsl:with-param name="path" select="'/almanac.html'"/>
                <xsl:with-param name="state">
                  <xsl:for-each select="$story"><Document id="{@id}"/></xsl:for-each>
                </xsl:with-param>
              </xsl:call-template>
            </xsl:variable>
            <xsl:variable name="search" select="Found//Search[normalize-space()] ! (encode-for-uri(@field) || '=' || encode-for-uri(.))"/>
            <xsl:for-each select="'en', 'fr'">
              <a href="{$here}{if ($story) then '&amp;' else '?'}{string-join(($search, 'lang=' || .), '&amp;')}" lang="{.}" hreflang="{.}">
                <xsl:if test=". = $locale"><xsl:attribute name="aria-current" select="'true'"/></xsl:if>
                <xsl:text>{map {'en': 'English', 'fr': 'Français'}(.)}</xsl:text>
              </a>
            </xsl:for-each>
          </nav>
          <nav class="menu" aria-label="{site:message('menu')}">
            <a href="{$base-path}/">{site:message('menu.home')}</a>
            <a href="{$base-path}/catalog.html">{site:message('menu.plants')}</a>
            <a href="{$base-path}/guides/">{site:message('menu.guides')}</a>
            <a href="{$base-path}/Planner.html">{site:message('menu.planner')}</a>
            <a href="{$base-path}/news/">{site:message('menu.news')}</a>
            <a href="{$base-path}/almanac.html" aria-current="page">{site:message('menu.almanac')}</a>
            <a href="{$base-path}/guest-book.html">{site:message('menu.guestBook')}</a>
            <a href="{$base-path}/about.html">{site:message('menu.about')}</a>
            <a href="{$base-path}/contact.html">{site:message('menu.contact')}</a>
            <a href="{$base-path}/members/">{site:message('menu.members')}</a>
          </nav>
        </header>
        <main id="main" class="column" lang="en">
          <xsl:if test="$locale != 'en'"><p class="notice" lang="{$locale}">{site:message('layout.untranslated')}</p></xsl:if>
          <h1>{PageTitle}</h1>
          <p class="lead">
            <xsl:text>The year at the nursery, to read here, as </xsl:text>
            <xsl:call-template name="link"><xsl:with-param name="type" select="'pdf'"/><xsl:with-param name="text" select="'PDF'"/><xsl:with-param name="to" select="$story"/></xsl:call-template>
            <xsl:text> or as </xsl:text>
            <xsl:call-template name="link"><xsl:with-param name="type" select="'xml'"/><xsl:with-param name="text" select="'XML'"/><xsl:with-param name="to" select="$story"/></xsl:call-template>
            <xsl:text>.</xsl:text>
          </p>
          <div class="with-aside">
            <div class="prose">
              <xsl:apply-templates select="Found[normalize-space(.//Search)], $story, Related[$story], Navigation"/>
            </div>
            <aside class="panel" aria-label="Search and registration">
              <form class="fields search" role="search" action="{$base-path}/almanac.html">
                <xsl:for-each select="Found//Search"><xsl:call-template name="form-field"/></xsl:for-each>
                <button class="button">Search</button>
              </form>
              <xsl:apply-templates select="Registration//User"/>
            </aside>
          </div>
        </main>
        <footer class="site-footer">
          <div class="column">
            <div>
              <h2>Slow Snail Nursery</h2>
              <xsl:copy-of select="Address//Contents/*" copy-namespaces="no"/>
            </div>
            <div>
              <h2>{site:message('footer.hours')}</h2>
              <xsl:copy-of select="Hours//Contents/*" copy-namespaces="no"/>
            </div>
            <div>
              <h2>{site:message('footer.madeWith')}</h2>
              <p>{site:message('footer.fictional')}</p>
              <p><a class="button" href="{$base-path}/how/almanac.html">{site:message('footer.how')}</a></p>
            </div>
          </div>
        </footer>
      </body>
    </html>
  </xsl:template>

  <!-- This page, with a document in its state. -->
  <xsl:template name="link">
    <xsl:param name="to"/>
    <xsl:param name="text"/>
    <xsl:param name="type" select="'html'"/>
    <xsl:call-template name="state-link">
      <xsl:with-param name="path" select="'/almanac'"/>
      <xsl:with-param name="type" select="$type"/>
      <xsl:with-param name="text" select="$text"/>
      <xsl:with-param name="state"><xsl:for-each select="$to"><Document id="{@id}"/></xsl:for-each></xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="Navigation | Related | Found">
    <section id="{lower-case(name())}">
      <h2>{map {'Navigation': 'The latest entries', 'Related': 'On the same subject', 'Found': 'What the search found'}(name())}</h2>
      <ul class="link-list">
        <xsl:for-each select="List/Template/Document">
          <li>
            <xsl:call-template name="link"><xsl:with-param name="to" select="."/><xsl:with-param name="text" select="string(Name)"/></xsl:call-template>
            <xsl:text> {Summary}</xsl:text>
          </li>
        </xsl:for-each>
      </ul>
      <xsl:if test="not(List/Template)"><p>Nothing.</p></xsl:if>
    </section>
  </xsl:template>

  <xsl:template match="Story//Document">
    <article>
      <h2>{Name}</h2>
      <xsl:apply-templates select="Contents/node()" mode="post"/>
    </article>
  </xsl:template>

  <!-- A post's HTML is kept, with its headings a level below its title. -->
  <xsl:template match="*" mode="post">
    <xsl:element name="{if (matches(name(), '^h[2-5]$')) then 'h' || number(substring(name(), 2)) + 1 else name()}">
      <xsl:apply-templates select="@*, node()" mode="post"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="@*" mode="post"><xsl:copy/></xsl:template>

  <!-- Its links are relative to the post's own address. -->
  <xsl:template match="@href[not(starts-with(., '#'))] | @src" mode="post">
    <xsl:variable name="url" select="resolve-uri(., 'http://site.invalid' || $base-path || '/' || ancestor::Document/@id)"/>
    <xsl:attribute name="{name()}" select="replace($url, '^http://site\.invalid', '')"/>
  </xsl:template>

  <xsl:template match="User[@new]">
    <h2>Register as a reader</h2>
    <form class="fields" method="post" action="{$base-path}/almanac.html">
      <xsl:for-each select=".//*[@field]"><xsl:call-template name="form-field"/></xsl:for-each>
      <button class="button">Register</button>
    </form>
  </xsl:template>

  <xsl:template match="User">
    <p class="notice">You are registered, {Name}.</p>
  </xsl:template>
</xsl:stylesheet>
