<!-- What goes into the almanac. A visitor's state can choose only documents under news/. -->
<HarmonisePage folder="news" xmlns:xi="http://www.w3.org/2001/XInclude">
  <PageTitle>The almanac</PageTitle>
  <xi:include href="parts/navigation.xml"/>
  <Story>
    <Template id="10"><Document/></Template>
  </Story>
  <Related>
    <List sort="-date" limit="4">
      <Match under="news"><Property name="tags" from="Document"/></Match>
      <Template id="11"/>
    </List>
  </Related>
  <Found>
    <List limit="5">
      <Search under="news"/>
      <Template id="11"/>
    </List>
  </Found>
  <Registration>
    <Template>
      <User>
        <Submit repository="readers" folder="users" redirect="/almanac"/>
        <Name label="Your name" max="60"/>
        <Profile><Property name="email" type="email" label="Email"/></Profile>
      </User>
    </Template>
  </Registration>
  <Address>
    <Template id="10"><Document id="shared/address.html"/></Template>
  </Address>
  <Hours>
    <Template id="10"><Document id="shared/hours.html"/></Template>
  </Hours>
</HarmonisePage>
