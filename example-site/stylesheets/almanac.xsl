<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" expand-text="yes">
  <xsl:import href="pagewright.xsl"/>
  <xsl:output method="html" html-version="5" include-content-type="no" indent="no"/>
  <xsl:param name="base-path"/>

  <xsl:variable name="story" select="/*/Story//Document[not(@new)]"/>

  <xsl:template match="/HarmonisePage">
    <html lang="en">
      <head>
        <meta charset="utf-8"/>
        <meta name="viewport" content="width=device-width, initial-scale=1"/>
        <title>{PageTitle} · Slow Snail Nursery</title>
        <link rel="icon" href="{$base-path}/favicon.svg" type="image/svg+xml"/>
        <link rel="stylesheet" href="{$base-path}/styles/site.css"/>
      </head>
      <body>
        <a class="skip-link" href="#main">Skip to the content</a>
        <header class="site-header column">
          <a class="brand" href="{$base-path}/"><img src="{$base-path}/favicon.svg" alt="" width="40" height="40"/>Slow Snail Nursery</a>
          <nav class="menu" aria-label="Main">
            <a href="{$base-path}/">Home</a>
            <a href="{$base-path}/catalog.html">Plants</a>
            <a href="{$base-path}/guides/">Guides</a>
            <a href="{$base-path}/Planner.html">Planner</a>
            <a href="{$base-path}/news/">News</a>
            <a href="{$base-path}/almanac.html" aria-current="page">Almanac</a>
            <a href="{$base-path}/guest-book.html">Guest book</a>
            <a href="{$base-path}/about.html">About</a>
            <a href="{$base-path}/contact.html">Contact</a>
            <a href="{$base-path}/members/">Members</a>
          </nav>
        </header>
        <main id="main" class="column">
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
              <h2>Opening hours</h2>
              <xsl:copy-of select="Hours//Contents/*" copy-namespaces="no"/>
            </div>
            <div>
              <h2>Made with Pagewright</h2>
              <p>This nursery is fictional. The files behind it are real.</p>
              <p><a class="button" href="{$base-path}/how/almanac.html">How this page is made</a></p>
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
      <xsl:for-each select="Contents/p"><p>{.}</p></xsl:for-each>
    </article>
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
