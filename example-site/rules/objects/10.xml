<Template><Document><Name/><Path/><Profile/><Contents/></Document></Template>
