import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readXml } from '../../../src/xml/read-xml.js';
import { pairsOf } from '../../../src/views/xml/state/pairs.js';
import { originWith } from '../../content/contract-site.js';
import { folderWith } from '../../support/folder.js';
import { installed } from '../../support/installed.js';
import { configWith, siteWith } from '../../support/site.js';
import { fo, page, root, sheet } from './stylesheet-pages.js';

test('an import in any encoding is followed when it changes, and its mistakes are located', async () => {
  const imported = (body: string) => ({
    'stylesheets/old parts/a.xsl': Buffer.from(`\ufeff${sheet(root(body), '1.0')}`, 'utf16le'),
  });
  const site = await siteWith({
    ...page('a', '<xsl:import href="old parts/a.xsl"/><xsl:output encoding="iso-8859-1"/>'),
    ...imported('<html><meta charset="iso-8859-1"/>é€ <xsl:value-of select="//PageTitle"/></html>'),
  });
  expect(await site.text('/a.html')).toMatch(/charset="UTF-8">é€ Snails/);
  for (const [select, code] of [
    ['1 +', 'XPST0003'],
    ['error()', 'FOER0000'],
  ]) {
    site.writeNow(imported(`<xsl:value-of select="${select}"/>`));
    await site.get('/a.html');
    expect(site.logText).toMatch(new RegExp(`stylesheets/old parts/a.xsl:3:1 ${code}`));
  }
});

test("a stylesheet's messages and the compiler's warnings go to the log", async () => {
  const site = await siteWith(page('a', root('<xsl:message>Slow</xsl:message><xsl:value-of select="count(a|div)"/>')));
  await site.get('/a.html');
  expect(site.logText).toMatch(/stylesheets\/a.xsl: in count[^]*child::div[^]*stylesheets\/a.xsl: Slow/);
});

test('a stylesheet reads the site, but not its settings, its data or what lies outside', async () => {
  const outside = folderWith({ 'x.xml': '<x/>' });
  const uris = ['../content/x.xml', '../config.xml', '../data/x.xml', 'link.xml', `file://${outside}/x.xml`];
  const checks = uris.map(
    (uri) => `<xsl:value-of select="doc-available('${uri}'), unparsed-text-available('${uri}'), ''"/>`,
  );
  const site = await siteWith({
    ...configWith(''),
    ...page('a', `<xsl:output method="text"/>${root(checks.join(''))}`),
    ...page('b', root('<xsl:result-document href="made.xml"><x/></xsl:result-document>')),
    'content/x.xml': '<x/>',
    'data/x.xml': '<x/>',
  });
  symlinkSync(path.join(outside, 'x.xml'), path.join(site.folder, 'stylesheets/link.xml'));
  site.writeNow({}, ['stylesheets/link.xml']);
  expect(await site.text('/a.html')).toBe(`true true ${'false '.repeat(8)}`);
  expect((await site.get('/b.html')).status).toBe(500);
  expect(site.logText).toContain('cannot write a file');
});

test('a stylesheet fetches nothing from the network, by any of its ways to read', async () => {
  const { url, requests } = await originWith((_, response) => response.end('<x/>'));
  const calls = ['document', 'unparsed-text', 'json-doc', 'collection'].map((name) => `${name}('${url}/a')`);
  const bodies = [
    ...[
      ...calls,
      `transform(map{'stylesheet-location': '${url}/a', 'source-node': /})?output`,
      "document('dtd.xml')",
    ].map((select) => root(`<xsl:copy-of select="${select}"/>`)),
    root(`<xsl:source-document href="${url}/a"><xsl:copy-of select="."/></xsl:source-document>`),
    `<xsl:import href="${url}/a.xsl"/>`,
  ];
  const site = await siteWith({
    ...Object.assign({}, ...bodies.map((body, index) => page(`p${index}`, body))),
    'stylesheets/dtd.xml': `<!DOCTYPE x SYSTEM "${url}/a.dtd" [<!ENTITY e SYSTEM "${url}/e">]><x>&e;</x>`,
  });
  for (const index of bodies.keys()) expect((await site.get(`/p${index}.html`)).status).toBe(500);
  expect(site.logText).toContain(`stylesheets/p0.xsl:3:1 FODC0002: ${url}/a is not a file of the site`);
  expect(requests).toEqual([]);
});

test('a stylesheet may use entities, and an unknown one is located', async () => {
  const body = `<p title="&firm;">&nbsp;&firm;<![CDATA[&firm;]]>&lt;<xsl:value-of select="document('')//@title"/></p>`;
  const doctype = `<!DOCTYPE xsl:stylesheet [<!ENTITY nbsp "&#160;"> <!ENTITY firm 'A &amp; "B"'>]>`;
  const site = await siteWith({
    ...page('a', ''),
    'stylesheets/a.xsl': doctype + sheet(root(body)),
    ...page('b', root('&nope;')),
  });
  const output = readXml({ name: 'output', text: await site.text('/a.html') });
  expect([output.attribute('title'), output.nodes.join('')]).toEqual(['A & "B"', '\xa0A & "B"&firm;<A & "B"']);
  await site.get('/b.html');
  expect(site.logText).toContain('stylesheets/b.xsl:3:1');
});

test('form-field writes a choice as a <select>, which gives back what was chosen', async () => {
  const options = `<option value="s">Small</option><option value="'m'">Medium</option><option value="l">Large</option>`;
  const fields = `<Property name="size">${options}</Property><Property name="sizes" multiple="true">${options}</Property>`;
  const each = '<p><xsl:for-each select="//*[@field]"><xsl:call-template name="form-field"/></xsl:for-each></p>';
  const site = await siteWith({
    ...configWith('<repository name="content"><write-allowed>true</write-allowed></repository>'),
    ...page('a', `<xsl:import href="pagewright.xsl"/>${root(each)}`),
    'rules/a.xml': `<R><Template><Document id="a.md"><Profile>${fields}</Profile><Submit/></Document></Template></R>`,
    'content/a.md': `---\nsize: "'m'"\nsizes: [s, l]\n---\n`,
  });
  const selects = async () =>
    readXml({ name: 'output', text: await site.text('/a.html') })
      .getChildren()
      .map((field) => field.getChild('select'));
  const before = await selects();
  const chosen = before.map((select) => select.getChildren().filter((option) => option.attribute('selected')));
  expect(before.map((select) => select.attribute('multiple'))).toEqual([undefined, 'multiple']);
  expect(chosen.map((some) => some.map(({ text }) => text))).toEqual([['Medium'], ['Small', 'Large']]);
  const sent = chosen.flatMap((some, index) =>
    some.map(({ attributes }) => [before[index].attribute('name'), attributes.value]),
  );
  expect((await site.post('/a.html', sent)).status).toBe(303);
  expect(await selects()).toEqual(before);
});

test('a stylesheet that runs too long is stopped, and other pages go on', async () => {
  const endless = 'count(for $a in 1 to 99999, $b in 1 to 99999 return $a[. = -$b])';
  const site = await siteWith({
    ...configWith('<limits xslt-seconds="2"/>'),
    ...page('slow', root(`<xsl:value-of select="${endless}"/>`)),
    ...page('a', root('<p>fine</p>')),
  });
  const answers = await Promise.all(['/slow.html', '/slow.html', '/a.html'].map((url) => site.get(url)));
  expect(answers.map(({ status }) => status)).toEqual([500, 500, 200]);
  expect(site.logText).toContain('longer than 2 s');
  expect(await site.text('/a.html')).toContain('fine');
});

test('the shipped templates spell a state as the server does', async () => {
  const state = `<q>é &amp; b</q><item id="1"/><item id="'2'"><a/><a>"x"</a></item>`;
  const given = `<xsl:with-param name="state">${state}</xsl:with-param>`;
  const site = await siteWith(
    page(
      'a',
      `<xsl:import href="pagewright.xsl"/>${root(`<p>
<xsl:call-template name="state-link"><xsl:with-param name="type" select="'pdf'"/>${given}</xsl:call-template>
<xsl:call-template name="state-fields">${given}</xsl:call-template>
<xsl:variable name="f"><Name field="User/Name" label="Name" error="Too short">A</Name></xsl:variable>
<xsl:for-each select="$f/*"><xsl:call-template name="form-field"/></xsl:for-each></p>`)}`,
    ),
  );
  const output = readXml({ name: 'output', text: await site.text('/a.html') });
  const pairs = pairsOf(readXml({ name: 'state', text: `<state>${state}</state>` }));
  const url = new URL(output.getChild('a')?.attribute('href') ?? '', 'http://localhost');
  expect([url.pathname, [...url.searchParams]]).toEqual(['/a.pdf', pairs]);
  expect(output.getChildren('input').map(({ attributes }) => [attributes.name, attributes.value])).toEqual(pairs);
  expect(output.getChild('div')?.getChild('input')?.attributes).toMatchObject({
    name: 'User/Name',
    value: 'A',
    'aria-describedby': output.getChild('div')?.getChild('p')?.attribute('id'),
  });
});

test('a PDF shows static images, fetches nothing, and says why FOP failed', async (context) => {
  installed(context, { binary: 'fop', debianPackage: 'fop' });
  const pdftotext = installed(context, { binary: 'pdftotext', debianPackage: 'poppler-utils' });
  const origin = await originWith((_, response) => response.end());
  const url = `${origin.url}/a.png`;
  const images = ['/a.svg', '/dot.png', url].map((src) => `<external-graphic src="url('${src}')"/>`).join('');
  const site = await siteWith({
    ...page('a', fo(`<block background-image="${url}"><xsl:value-of select="//PageTitle"/>${images}</block>`), 'pdf'),
    ...page('bad', fo('<table/>'), 'pdf'),
    'static/a.svg': `<svg xmlns="http://www.w3.org/2000/svg" xmlns:l="http://www.w3.org/1999/xlink" width="99" height="40"><text y="20" font-family="Helvetica">Shell</text><image width="5" height="5" l:href="${url}"/><image width="5" height="5" l:href="dot.png"/></svg>`,
    'static/dot.png': Buffer.from(
      'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
      'base64',
    ),
  });
  const [good] = await Promise.all([fetch(`${site.origin}/a.pdf`), site.get('/bad.pdf')]);
  const input = Buffer.from(await good.arrayBuffer());
  expect(execFileSync(pdftotext, ['-', '-'], { input }).toString()).toMatch(/Snails[^]*Shell|Shell[^]*Snails/);
  expect(input.includes('/Subtype /Image')).toBe(true);
  // A background that is left out is not tiled with blanks.
  expect(input.length).toBeLessThan(20_000);
  expect(origin.requests).toEqual([]);
  expect(site.logText).toMatch(/FOP made no PDF \(exit 1\).*missing child/);
});

test('without FOP, a PDF page says what to install', async () => {
  const site = await siteWith(page('a', fo('<block/>'), 'pdf'));
  vi.stubEnv('PATH', site.folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await site.get('/a.pdf')).status).toBe(500);
  expect(site.logText).toContain('PDF needs Apache FOP');
});

test.each(['1.0', '3.0'])(
  'xsl:number formats a variable in XSLT %s, as DocBook does for footnotes',
  async (version) => {
    const numbers = '<xsl:number value="$n" format="i"/>,<xsl:number value="2.6"/>,<xsl:number select="/*"/>';
    const body = root(`<xsl:variable name="n">4</xsl:variable><p>${numbers}</p>`);
    const site = await siteWith({ ...page('a', ''), 'stylesheets/a.xsl': sheet(body, version) });
    expect(await site.text('/a.html')).toContain('<p>iv,3,1</p>');
  },
);
