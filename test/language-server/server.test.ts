import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { folderWith, writeFiles } from '../support/folder.js';
import { configWith } from '../support/site.js';
import { editorIn } from './client.js';

vi.setConfig({ testTimeout: 120_000 });

const TEMPLATE = 'templates/basic.html';
const PAGE = 'pages/index.xml';
const SITE = {
  ...configWith('<repository name="content"/>\n<service name="prices" module="Prices"/>'),
  [PAGE]: '<page><page-action name="Crew"/>\n<content name="events" under="events"/><form name="book"/></page>',
  [TEMPLATE]: '$page.title',
  'pages/thanks.xml': '<page><template>thanks</template></page>',
  'templates/thanks.html': 'Thanks',
  'templates/VM_global_library.vm': '## Macros\n#macro(card $title)$title#end',
  'content/events/gala.md': '---\ntitle: Gala\nplace: Hall\n---\nText.',
  'content/about.html': '---\ntitle: About\n---\n$page.title',
  'forms/book.xml': '<form>\n<element name="email"/></form>',
  'messages/messages.properties': '# Texts\nwelcome=Welcome',
  'assets/app.ts': 'console.log(1);',
  'services/Prices.ts': `throw new Error('not to be run');\nexport default { withTax: (net: number) => net * 1.2 };`,
  'actions/Crew.ts': `export default () => ({\n  crew: [{ name: 'Ada', seat: 1 }] });`,
};

const range = (line: number, from: number, to: number) => ({
  start: { line, character: from },
  end: { line, character: to },
});

test('unsaved text is checked, in its own file and for what it means to others', async () => {
  const folder = folderWith(SITE);
  const editor = await editorIn(folder);
  await editor.type(TEMPLATE, '\r\n#foreach($event in $events)😀 $event.titel#end $crew.size()');
  await editor
    .diagnostics(TEMPLATE)
    .toMatchObject([{ range: range(1, 37, 42), message: expect.stringMatching(/titel[^]*"title"/) }]);
  await editor.type(TEMPLATE, '#foreach($rower in $crew)$rower.name#end');
  await editor.diagnostics(TEMPLATE).toEqual([]);

  await editor.type('actions/Crew.ts', SITE['actions/Crew.ts'].replace('name', 'nmae'));
  await editor.diagnostics(TEMPLATE).toMatchObject([{ code: 'member-not-found' }]);
  await editor.connection.sendNotification('textDocument/didClose', {
    textDocument: { uri: editor.uriOf('actions/Crew.ts') },
  });
  await editor.diagnostics(TEMPLATE).toEqual([]);

  await editor.type('config.xml', '<jpublish>\n<page-rot/></jpublish>');
  await editor.diagnostics('config.xml').toMatchObject([{ range: range(1, 0, 9), severity: 1 }]);
  expect(readFileSync(path.join(folder, TEMPLATE), 'utf8')).toBe(SITE[TEMPLATE]);

  await editor.connection.sendRequest('shutdown');
  await editor.connection.sendNotification('exit');
  expect(await editor.exited).toEqual([0, null]);
});

test('a site is found under a link, with a <root> or with no configuration, and follows the disk', async () => {
  const folder = folderWith({
    'a é/config.xml': '<jpublish><root>site</root></jpublish>',
    'a é/site/pages/index.xml': '<page/>',
    'b/pages/index.xml': '<page/>',
    'b/templates/basic.html': '',
  });
  symlinkSync('a é', path.join(folder, 'link'));
  const editor = await editorIn(folder);
  await editor.type('link/site/pages/index.xml');
  await editor.type('b/templates/basic.html', '#if(');
  await editor.diagnostics('link/site/pages/index.xml').toMatchObject([{ code: 'template-not-found' }]);
  await editor.diagnostics('b/templates/basic.html').toMatchObject([{ severity: 1 }]);
  const changes = [{ uri: editor.uriOf('a é/site/templates/basic.html'), type: 1 }];
  writeFiles(folder, { 'a é/site/templates/basic.html': '#end' });
  await editor.connection.sendNotification('workspace/didChangeWatchedFiles', { changes });
  await editor.diagnostics('link/site/pages/index.xml').toEqual([]);
  await editor.diagnostics('a é/site/templates/basic.html').toHaveLength(1);
});

test('go to definition', async () => {
  const folder = folderWith(SITE);
  const editor = await editorIn(folder);
  for (const [name, marked, expected] of [
    [TEMPLATE, '$cr|ew', 'actions/Crew.ts:2'],
    [TEMPLATE, 'a |$crew', 'actions/Crew.ts:2'],
    [TEMPLATE, '$con|tent', 'config.xml:2'],
    [TEMPLATE, '$ev|ents', `${PAGE}:2`],
    [TEMPLATE, '\n#set($a = 1)\n${a|}', `${TEMPLATE}:2`],
    [TEMPLATE, '$prices.with|Tax(1)', 'services/Prices.ts:2'],
    [TEMPLATE, '#ca|rd("a")', 'templates/VM_global_library.vm:2'],
    [TEMPLATE, '#parse("th|anks.html")', 'templates/thanks.html:1'],
    [TEMPLATE, '$content.get("/events/ga|la.html")', 'content/events/gala.md:1'],
    [TEMPLATE, '$messages.get("wel|come")', 'messages/messages.properties:2'],
    [TEMPLATE, '#field("em|ail")', 'forms/book.xml:2'],
    [TEMPLATE, "$urlUtilities.asset('/app|.js')", 'assets/app.ts:1'],
    ['content/about.html', '---\ntitle: About\n---\n#set($b = 1)\n$|b', 'content/about.html:4'],
    [PAGE, '<page><page-action name="Cr|ew.py"/></page>', 'actions/Crew.ts:1'],
    [PAGE, '<page><template>\n  tha|nks\n</template></page>', 'templates/thanks.html:1'],
    [PAGE, `<page><form name='|book'/></page>`, 'forms/book.xml:1'],
    [PAGE, '<page><form name="book" redirect="/thanks|"/></page>', 'pages/thanks.xml:1'],
    [PAGE, '<page><content name="a" path="about|.html"/></page>', 'content/about.html:1'],
    ['actions/Crew.ts', `site.getRepository('con|tent')`, 'config.xml:2'],
    ['config.xml', '<jpublish><service name="p" module="Pri|ces"/></jpublish>', 'services/Prices.ts:1'],
  ]) {
    const found = await editor.ask('definition', name, marked);
    const places = found.map(
      ({ uri, range }) => `${path.relative(folder, fileURLToPath(uri))}:${range.start.line + 1}`,
    );
    expect.soft(places, marked).toEqual([expected]);
  }
});

test('completion, in text that is not yet well formed', async () => {
  const editor = await editorIn(folderWith(SITE));
  for (const [name, marked, expected] of [
    [TEMPLATE, '<p>$|</p>', 'crew events prices page'],
    [TEMPLATE, '#foreach($rower in $crew)${r|#end', 'rower foreach'],
    [TEMPLATE, '#foreach($rower in $crew)$rower.|#end', 'name seat'],
    [TEMPLATE, '#foreach($rower in $crew)\n$rower.|', 'name seat'],
    [TEMPLATE, '#foreach($event in $events)\n#if($event.pl|\n#end', 'place title'],
    [TEMPLATE, '$content.entry("events/gala.md").|', 'place'],
    [TEMPLATE, '$request.|', 'getParameter method'],
    [TEMPLATE, '#|', 'card'],
    [TEMPLATE, '$content.get("|', 'events/gala.md'],
    [TEMPLATE, '$urlUtilities.asset("|")', '/app.js'],
    [PAGE, '<page><title>a</title><|', 'template form'],
    [PAGE, '<page><form name="a>b" |/></page>', 'redirect action'],
    [PAGE, '<page><page-action name="|', 'Crew'],
    [PAGE, '<page><content under="|"/></page>', 'events'],
    [PAGE, '<page><template>|</template></page>', 'thanks basic'],
    ['forms/book.xml', '<form><element type="|"/></form>', 'email date'],
    ['config.xml', '<jpublish><!-- <a> --><repository name="a"><wr|</repository></jpublish>', 'write-allowed'],
    ['config.xml', '<jpublish><auto-escape>|', 'true false'],
  ]) {
    const labels = (await editor.ask('completion', name, marked)).map(({ label }) => label);
    expect.soft(labels, marked).toEqual(expect.arrayContaining(expected.split(' ')));
  }
  expect(await editor.ask('completion', TEMPLATE, 'A full stop.|')).toEqual([]);
  expect(await editor.ask('completion', TEMPLATE, '$content.get("events/g|")')).toContainEqual(
    expect.objectContaining({ textEdit: { range: range(0, 14, 22), newText: 'events/gala.md' } }),
  );
});

test('hover', async () => {
  const editor = await editorIn(folderWith(SITE));
  for (const [name, marked, expected] of [
    [TEMPLATE, '$cr|ew', /\$crew: list[^]*actions\/Crew\.ts/],
    [TEMPLATE, '$prices.wi|thTax(1)', /withTax\(…\): number/],
    [TEMPLATE, '$urlUtilities.as|set("/app.js")', /fingerprint/],
    [TEMPLATE, '#c|ard(1)', /#macro\(card \$title\)/],
    [PAGE, '<page><page-action name="C|rew"/></page>', /actions\/Crew\.ts/],
    ['config.xml', '<jpublish><default-tem|plate>a</default-template></jpublish>', /For a page that names none/],
    ['config.xml', '<jpublish><service sc|ope="request"/></jpublish>', /application, session, request/],
  ]) {
    expect.soft((await editor.ask('hover', name, marked))?.contents.value, marked).toMatch(expected);
  }
  expect(await editor.ask('hover', TEMPLATE, 'pl|ain')).toBeNull();
});

test('the manual has words for each element of config.xml and of a page', async () => {
  const editor = await editorIn(folderWith(SITE));
  for (const [name, marked] of [
    ['config.xml', '<jpublish><|</jpublish>'],
    [PAGE, '<page><|</page>'],
  ]) {
    const items: { label: string; documentation: { value: string } }[] = await editor.ask('completion', name, marked);
    expect(items.length).toBeGreaterThan(5);
    expect(items.filter(({ documentation }) => documentation.value.endsWith('```')).map(({ label }) => label)).toEqual(
      [],
    );
  }
});

test('no half-typed text makes a request fail', async () => {
  const editor = await editorIn(folderWith({ [PAGE]: '<page/>', [TEMPLATE]: '' }));
  const pieces = [
    '$',
    '$page',
    '.',
    '#if(',
    '${',
    '}',
    ')',
    '"',
    '\n',
    '<page>',
    '<form ',
    'redirect="/%',
    '<',
    '>',
    '#end',
    '.get("../',
  ];
  const part = fc.array(fc.constantFrom(...pieces), { maxLength: 5 }).map((all) => all.join(''));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(PAGE, TEMPLATE), part, part, async (name, before, after) => {
      for (const method of ['completion', 'definition'])
        expect(await editor.ask(method, name, `${before}|${after}`)).toBeInstanceOf(Array);
    }),
    { seed: 1, numRuns: 40 },
  );
});
