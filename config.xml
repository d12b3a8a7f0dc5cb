<?xml version="1.0" encoding="UTF-8"?>
<!-- The site that `npm start` serves. Every setting is described in docs/reference/configuration.md. -->
<jpublish>
  <name>Slow Snail Nursery</name>
  <site-url>https://nursery.example.com</site-url>
  <root>example-site</root>
  <repository name="content">
    <root>content</root>
    <private path="members/*"/>
  </repository>
  <repository name="guestBook" type="sql">
    <write-allowed>true</write-allowed>
  </repository>
  <repository name="readers" type="sql">
    <write-allowed>true</write-allowed>
  </repository>
  <repository name="wishes" type="sql">
    <write-allowed>true</write-allowed>
  </repository>
  <locales default="en">en fr</locales>
  <service name="catalog" module="Catalog"/>
  <service name="wishList" module="WishList" scope="session"/>
  <library id="garden" specification-path="libraries/garden/Garden.library"/>
  <accounts sign-up="true"/>
  <account-deletion-action name="ForgetWishes"/>
  <!-- Without SMTP_URL, development prints each mail in the log. -->
  <mail url="${env.SMTP_URL:-}" from="nursery@example.com"/>
  <editor under="news"/>
  <protect path="/members/*"/>
  <route method="GET" path="/api/plants" action="api/Plants"/>
  <route method="GET" path="/api/plants/:id" action="api/Plant"/>
  <feed path="/news/feed.rss" under="news" description="What has happened at the nursery. None of it is true."/>
  <redirect from="/login.html" to="/account/log-in"/>
  <redirect from="/shop/:id" to="/plants/:id.html"/>
</jpublish>
