<?xml version="1.0" encoding="UTF-8"?>
<jpublish>
  <name>My blog</name>
  <!-- Where the site will be published. Whole addresses in an export start with it. -->
  <site-url>https://example.com</site-url>
  <repository name="content">
    <urls/>
    <urls under="_posts" pattern="/:year/:month/:day/:slug/"/>
  </repository>
  <markdown highlight="true"/>
  <images widths="480 960 1600"/>
  <sitemap/>
  <feed path="/feed.atom" kind="article" where="menu!=true"/>
  <feed path="/tags/:tag/feed.atom" kind="article" where="menu!=true" tag="${params.tag}"/>
  <search/>
</jpublish>
