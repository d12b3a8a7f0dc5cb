export const sheet = (body: string, version = '3.0') =>
  `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n${body}\n</xsl:stylesheet>`;
export const root = (body: string) => `<xsl:template match="/">\n${body}\n</xsl:template>`;
export const page = (name: string, body: string, type = 'html') => ({
  'rules/a.xml': '<HarmonisePage><PageTitle>Snails</PageTitle></HarmonisePage>',
  [`pages/${name}.xml`]: `<page><rules>a.xml</rules><stylesheet type="${type}">${name}.xsl</stylesheet></page>`,
  [`stylesheets/${name}.xsl`]: sheet(body),
});
export const fo = (body: string) =>
  root(`<root xmlns="http://www.w3.org/1999/XSL/Format"><layout-master-set><simple-page-master master-name="p"><region-body/></simple-page-master></layout-master-set>
<page-sequence master-reference="p"><flow flow-name="xsl-region-body">${body}</flow></page-sequence></root>`);
