// Pages of each view. A site of components or XML has one page with a table of `size` rows, and `size` small pages.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { expectIn, numberedFiles, writeFiles } from './sites.js';

const velocity = {
  name: 'Velocity',
  unit: 'pages, each with a definition, an action and content that is a template',
  size: 100,
  write(site, size) {
    cpSync(path.join(import.meta.dirname, '../site'), site, { recursive: true });
    const definition = (n) => `<page><title>Page ${n}</title><page-action name="ListProducts"/></page>`;
    const content = (n) => `<p>Page ${n} of $page.Title #foreach($one in $products)$one.id #end</p>\n`.repeat(5);
    writeFiles(site, {
      'pages/index.xml': '<page/>',
      'content/index.html': 'Home',
      ...numberedFiles(size, (n) => [`pages/p${n}.xml`, definition(n)]),
      ...numberedFiles(size, (n) => [`content/p${n}.html`, content(n)]),
    });
  },
  visit: ({ visitor, size, time }) => time('page', (round) => visitor.expect(`/p${round % size}.html`, ' 50 </p>')),
  expectBuilt: (read, size) => expectIn(read(`p${size - 1}.html`), `Page ${size - 1} of Page ${size - 1} 1 2`),
  isChecked: true,
};

const components = {
  name: 'components',
  unit: 'rows and pages',
  size: 50,
  write(site, size) {
    cpSync(path.join(import.meta.dirname, '../component-site'), site, { recursive: true });
    writeFiles(site, {
      'config.xml': '<jpublish><global-action name="List"/></jpublish>',
      'actions/List.js': `const products = Array.from({ length: ${size} }, (_, id) => (
          { id, name: 'Product ' + id, category: 'Tools', price: id + 0.5, stock: id % 5 }));
        export default ({ context, request }) => {
          context.put('products', products);
          context.put('visitor', request.getParameter('visitor'));
        };`,
      'pages/index.html': 'Home',
      ...numberedFiles(size, (n) => [`pages/p${n}.html`, `<html jwcid="@Border" title="Page ${n}" current="p"/>`]),
    });
  },
  visit: ({ visitor, size, time }) =>
    time('page', (round) => visitor.expect(`/catalog.html?visitor=v${round}`, `v${round}<`, `Product ${size - 1}<`)),
  expectBuilt(read, size) {
    expectIn(read('catalog.html'), `Product ${size - 1}<`);
    expectIn(read(`p${size - 1}.html`), `Page ${size - 1}<`);
  },
  isChecked: true,
};

const xmlPage = (rules) =>
  `<page><rules>${rules}.xml</rules><stylesheet type="html">list.xsl</stylesheet><stylesheet type="xml"/></page>`;
const rulesFor = (name) =>
  `<HarmonisePage><Template><Document id="${name}.xml"><Contents/></Document></Template></HarmonisePage>`;

const xml = {
  name: 'XML',
  unit: 'rows and pages',
  size: 50,
  write: (site, size) =>
    writeFiles(site, {
      'content/long.xml': `<list>${Array.from({ length: size }, (_, n) => `<step>Step ${n}</step>`).join('')}</list>`,
      'content/short.xml': '<list><step>Only</step></list>',
      'rules/long.xml': rulesFor('long'),
      'rules/short.xml': rulesFor('short'),
      'stylesheets/list.xsl': `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
        <xsl:template match="/">
          <html><ol><xsl:for-each select="//step"><li><xsl:value-of select="."/></li></xsl:for-each></ol></html>
        </xsl:template>
      </xsl:stylesheet>`,
      'pages/index.xml': xmlPage('long'),
      ...numberedFiles(size, (n) => [`pages/p${n}.xml`, xmlPage('short')]),
    }),
  async visit({ visitor, size, time, timeFirst }) {
    // The state is part of the output document, so a number in it makes every request's document a new one.
    const page = (type) => (round) => visitor.expect(`/index.${type}?turn/@number=${round}`, `Step ${size - 1}<`);
    await time('page without XSLT', page('xml'));
    await timeFirst('first page with XSLT', () => page('html')(-1));
    await time('page with XSLT', page('html'));
  },
  expectBuilt(read, size) {
    expectIn(read('index.html'), `<li>Step ${size - 1}<`);
    expectIn(read(`p${size - 1}.html`), '<li>Only<');
  },
  isChecked: true,
};

export const VIEWS = [velocity, components, xml];
