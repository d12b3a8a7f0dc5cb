<?xml version="1.0" encoding="UTF-8"?>
<jpublish>
  <protect path="/members/*"/>
  <repository name="notes" type="sql">
    <write-allowed>true</write-allowed>
  </repository>
  <route path="/log-in" action="LogIn"/>
  <route path="/seed" method="POST" action="Seed"/>
</jpublish>
