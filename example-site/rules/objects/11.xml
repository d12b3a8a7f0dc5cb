<Template><Document><Name/><Path/><Summary/></Document></Template>
