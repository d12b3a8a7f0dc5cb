<Navigation name="mainnav">
  <List sort="-date" limit="6">
    <Section><Path>news</Path></Section>
    <Template id="11"/>
  </List>
</Navigation>
