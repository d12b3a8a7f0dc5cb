import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { symlinkSync } from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readXml } from '../../src/core/xml/read-xml.js';
import { pairsOf } from '../../src/views/xml/state/pairs.js';
import { folderWith } from '../support/folder.js';
import { installed } from '../support/installed.js';
import { configWith, siteWith } from '../support/site.js';

vi.setConfig({ testTimeout: 60_000 });

const sheet = (body: string, version = '3.0') =>
  `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n${body}\n</xsl:stylesheet>`;
const root = (body: string) => `<xsl:template match="/">\n${body}\n</xsl:template>`;
const page = (name: string, body: string, type = 'html') => ({
  'rules/a.xml': '<HarmonisePage><PageTitle>Snails</PageTitle></HarmonisePage>',
  [`pages/${name}.xml`]: `<page><rules>a.xml</rules><stylesheet type="${type}">${name}.xsl</stylesheet></page>`,
  [`stylesheets/${name}.xsl`]: sheet(body),
});
const fo = (body: string) =>
  root(`<root xmlns="http://www.w3.org/1999/XSL/Format"><layout-master-set><simple-page-master master-name="p"><region-body/></simple-page-master></layout-master-set>
<page-sequence master-reference="p"><flow flow-name="xsl-region-body">${body}</flow></page-sequence></root>`);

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
  let fetched = 0;
  const server = http.createServer((_, response) => response.end(String(++fetched))).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.png`;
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
  expect(fetched).toBe(0);
  expect(site.logText).toMatch(/FOP made no PDF \(exit 1\).*missing child/);
});

test('without FOP, a PDF page says what to install', async () => {
  const site = await siteWith(page('a', fo('<block/>'), 'pdf'));
  vi.stubEnv('PATH', site.folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await site.get('/a.pdf')).status).toBe(500);
  expect(site.logText).toContain('PDF needs Apache FOP');
});
