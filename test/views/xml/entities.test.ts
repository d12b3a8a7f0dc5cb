import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readXml } from '../../../src/xml/read-xml.js';
import { withEntitiesSpeltOut } from '../../../src/views/xml/output/entities.js';
import { siteWith } from '../../support/site.js';
import { page, root, sheet } from './stylesheet-pages.js';

const spell = (text: string, files: Record<string, string> = {}) =>
  withEntitiesSpeltOut({ name: 'a.xsl', text }, 'file:///a.xsl', (uri) => files[uri.slice('file:///'.length)]);

test('entities nest, hold tags, and come from files that name other files', () => {
  const files = {
    'x/a.dtd': `<!-- <!ENTITY b "don't"> --><!ENTITY a "late"><!ENTITY % more SYSTEM "b.ent">%more;`,
    'x/b.ent': `%more;<!ENTITY b '<b\nc="&a;">&part;</b>'><!ENTITY part SYSTEM "part.xml">`,
    'x/part.xml': '<?xml version="1.0"?><i/>',
  };
  const text = spell('<!DOCTYPE r SYSTEM "x/a.dtd" [<!ENTITY a "]>">]><r>&b;</r>', files);
  expect(text.trim()).toBe('<r><b c="]&#62;"><i/></b></r>');
});

test('a text entity keeps its value, and every line its number', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."a' \n\t>]é%") }), (value) => {
      const written = `<!DOCTYPE r [<!ENTITY e "${value}">]>\n<r a='&e;'/>`;
      const text = spell(written);
      expect(readXml({ name: 'a', text }).attributes.a).toBe(value);
      expect(text.split('\n')).toHaveLength(written.split('\n').length);
    }),
    { seed: 3 },
  );
});

test('a cycle and a huge expansion are refused', () => {
  expect(() => spell('<!DOCTYPE r [<!ENTITY a "&a;">]><r>&a;</r>')).toThrow('holds itself');
  const levels = [...Array(12).keys()].map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
  expect(() => spell(`<!DOCTYPE r [<!ENTITY e0 "">${levels.join('')}]><r>&e12;</r>`)).toThrow('at most');
});

test(
  'an entity file is followed when it changes, and must lie under the stylesheet root',
  { timeout: 60_000 },
  async () => {
    const using = (file: string) => `<!DOCTYPE x [<!ENTITY % n SYSTEM "${file}">%n;]>${sheet(root('<p>&club;</p>'))}`;
    const site = await siteWith({
      ...page('a', ''),
      ...page('b', ''),
      'stylesheets/a.xsl': using('my names.ent'),
      'stylesheets/b.xsl': using('../content/names.ent'),
      'stylesheets/my names.ent': Buffer.from('\ufeff<!ENTITY club "Café">\r\n', 'utf16le'),
      'content/names.ent': '<!ENTITY club "Outside">',
    });
    expect(await site.text('/a.html')).toContain('Café');
    site.writeNow({ 'stylesheets/my names.ent': '<!ENTITY club "Hill">' });
    expect(await site.text('/a.html')).toContain('Hill');
    expect((await site.get('/b.html')).status).toBe(500);
    expect(site.logText).toMatch(/stylesheets\/b.xsl:3:4 .*&club; is not defined/);
  },
);
