<?xml version="1.0" encoding="UTF-8"?>
<jpublish>
  <name>My manual</name>
  <!-- Where the site will be published. Whole addresses in an export start with it. -->
  <site-url>https://example.com</site-url>
  <repository name="content">
    <urls/>
  </repository>
  <markdown highlight="true"/>
  <images widths="480 960 1600"/>
  <sitemap/>
  <search/>
</jpublish>
