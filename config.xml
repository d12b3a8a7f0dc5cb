<?xml version="1.0" encoding="UTF-8"?>
<!-- The site that `npm start` serves. Every setting is described in docs/configuration.md. -->
<jpublish>
  <name>Slow Snail Nursery</name>
  <root>example-site</root>
  <repository name="content">
    <root>content</root>
  </repository>
</jpublish>
