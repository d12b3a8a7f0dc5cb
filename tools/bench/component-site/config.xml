<jpublish>
  <action-root>../site/actions</action-root>
  <global-action name="ListProducts"/>
</jpublish>
