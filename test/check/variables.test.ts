import { symlinkSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyseSite, checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const SITE = {
  ...configWith('<repository name="content"/><repository name="notes" type="sql"/><service name="prices"/>'),
  'content/events/gala.md': '---\ntitle: Gala\ndate: 2027-06-01\nhost: { name: Ada }\n---\nText.',
  'content/news/a.md': '---\ntitle: A\nauthor: Bo\n---\nText.',
  'content/crew.json': '[{ "name": "Ada" }]',
  'pages/boats/[id].xml': `<page><property name="motto">Row</property><page-action name="Crew"/>
    <content name="events" under="events"/><form name="book" action="Book" redirect="/thanks"/></page>`,
  'pages/thanks.xml': '<page><template>thanks</template></page>',
  'templates/thanks.html': 'Thanks',
  'templates/basic.html': '',
  'templates/part.html': '',
  'forms/book.xml': '<form><element name="email"/></form>',
  'messages/messages.properties': 'welcome=Welcome',
  'static/site.css': '',
  'services/prices.ts': 'export default class { withTax(net: number) { return { gross: net * 1.2 }; } }',
  'actions/Crew.ts': `import type { Action } from 'pagewright';
    import { addCox } from './cox.js';
    const crew: Action = async ({ context }) => { addCox(context); return { crew: [{ name: 'Ada', seat: 1 }] }; };
    export default crew;`,
  'actions/cox.ts': `export const addCox = (context) => context.put('cox', { weight: 50 });`,
  'actions/Book.ts': 'export default () => {};',
};

const found = async (files) =>
  (await checkSite(folderWith({ ...SITE, ...files }))).map(({ message, hint }) => `${message}|${hint ?? ''}`);
const inTemplate = (template, files = {}) => found({ 'templates/basic.html': template, ...files });

test.each([
  ['$contnet.find({})', 'nothing provides $contnet|Did you mean "content"?'],
  ['#foreach($e in $events)#end $e', 'nothing provides $e|'],
  ['#foreach($e in $events)$e.titel#end', 'no entry under events/ has "titel"|Did you mean "title"?'],
  ['#foreach($e in $events)$e.author#end', 'no entry under events/ has "author"|'],
  ['$events[0].host.nmae', '$events[0].host has no property "nmae"|Did you mean "name"?'],
  ['#foreach($r in $content.entry("crew.json").data)$r.age#end', '$r has no property "age"|'],
  ['#macro(m $x)$x.place#end#set($first = $crew.get(0))#m($first)', '$x has no property "place"|'],
  ['#macro(m $x)$x#end#m($rowers)', 'nothing provides $rowers|'],
  ['#define($d)$cox.height#end$d', '$cox has no property "height"|Did you mean "weight"?'],
  ['$prices.withTax(1).net', '$prices.withTax(1) has no property "net"|'],
  ['$crew.size', '$crew has no property "size"|Write size().'],
  ['$request.getParamter("q")', '$request has no method "getParamter"|Did you mean "getParameter"?'],
  ['#if($page.mottto)#end', 'the page has no property "mottto"|Did you mean "motto"?'],
  ['$params.slug', 'the path has no parameter "slug"|'],
  ['$form.value("name")', 'form "book" has no field "name"|'],
  ['#macro(say $k)$messages.get($k)#end#say("welcome")#say("bye")', 'there is no message "bye"|'],
  ['$urlUtilities.asset("/sit.css")', 'there is no static file "/sit.css"|Did you mean "/site.css"?'],
  ['$notes.find({"sotr": "a"})', '"sotr" is not known in a query|Did you mean "sort"?'],
  ['$content.find({"under": "evnets"})', 'there is no folder content/evnets|Did you mean "events"?'],
  ['$content.find({"under": "news", "sort": "-rank"})', 'no entry under news/ has "rank"|'],
])('%s is a mistake', async (template, finding) => expect(await inTemplate(template)).toEqual([finding]));

test.each([
  '#if($notice)$notice.text $sender#end $!banner',
  '#foreach($e in $events)#if($e.image)$e.image.src#end $!e.subtitle #foreach($t in $e.tags)$t#end#end',
  '#set($a = "none")#set($a = $events[0].image)$a',
  '#foreach($n in $notes.find({"sort": "any"}))$n.anything#end',
  '<script>$el.find("a"); `${name}`</script> \\$price',
  '#set($m = {})$m.put($params.id, 1) $m.other #set($page.extra = 1)$page.extra',
  '#macro(each $l)#foreach($item in $l)$bodyContent#end#end#@each($crew)$item.name#end',
  '#define($row)$rower.name#end#foreach($rower in $crew)$row#end',
  '$page.Path $page.getTitle() $page.locale.language $crew[0].getName() $user.name $now.time',
])('%s is none', async (template) => expect(await inTemplate(template)).toEqual([]));

test('a template that pages share may use what any of them provides', async () => {
  const files = { 'pages/other.xml': '<page/>', 'templates/part.html': '$crew $rower.nmae' };
  expect(await inTemplate('#foreach($rower in $crew)#parse("part.html")#end', files)).toEqual([
    '$rower has no property "nmae"|Did you mean "name"?',
  ]);
  expect(await found({ 'templates/thanks.html': '$crew' })).toEqual(['nothing provides $crew|']);
});

test.each([
  'export default () => JSON.parse("{}");',
  'export default ({ context, request }) => context.put(request.path, 1);',
])('after %s, only a plain misspelling is reported', async (action) => {
  expect(await inTemplate('$anything $pager $contnet', { 'actions/Book.ts': action })).toEqual([
    'nothing provides $contnet|Did you mean "content"?',
  ]);
});

test('a name that an untyped action mentions is no misspelling', async () => {
  const action = 'export default () => JSON.parse(`{"contest": 1}`);';
  expect(await inTemplate('$contest', { 'actions/Book.ts': action })).toEqual([]);
});

test('a mail and a shortcode have variables of their own', async () => {
  const files = {
    'actions/Book.ts': `export default ({ mail }) => { mail.send({ template: 'note', data: { guest: 1, user: {} } }); };`,
    'templates/note.txt': '$guest $user.nickname $geust',
    'templates/shortcodes/by.html': '$args.name $body $entry.author $entry.writer',
  };
  expect(await found(files)).toEqual(['nothing provides $geust|Did you mean "guest"?', 'no entry has "writer"|']);
});

test.each([
  ['form.values.emial', 'form "book" has no field "emial"|Did you mean "email"?'],
  ['const { phone } = form.values', 'form "book" has no field "phone"|'],
  ['params.slug', 'the path has no parameter "slug"|'],
  ['site.getRepository("note")', 'there is no repository "note"|Did you mean "notes"?'],
  ['site.getRepository("content").find({ under: "blog" })', 'there is no folder content/blog|'],
  ['context.get("messages").get("bye")', 'there is no message "bye"|'],
  ['return { redirect: "/thnaks" }', 'the redirect leads to /thnaks, where there is no page|Did you mean "/thanks"?'],
])('an action with %s has a mistake', async (code, finding) => {
  const action = `export default ({ form, site, context, params }) => { form.values.email; params.id; ${code}; };`;
  expect(await found({ 'actions/Book.ts': action })).toEqual([finding]);
});

test('names in XML are reported at their place', async () => {
  const page =
    '<page>\n<content name="a" under="evnets" tag="${params.tag}"/>\n<form name="book" redirect="/no"/></page>';
  const findings = await checkSite(folderWith({ ...SITE, 'pages/a.xml': page }));
  expect(findings.map(({ line, column, code }) => `${line}:${column} ${code}`)).toEqual([
    '2:26 folder-not-found',
    '2:41 key-not-found',
    '3:29 redirect-not-found',
  ]);
});

test.each([
  ['---\ntitle: Issue #5\n---\n', ['2:14 value-cut-short']],
  ['---\ncolour: #fff\n---\n', ['2:9 value-cut-short']],
  ['---\n---\nauthor: Bo\n---\n', ['2:1 front-matter-ignored']],
  ['---\ntitle: "Issue #5" #a\na: C# # note\ndraft: false #later\nb: |\n  c: see #5\n---\n', []],
])('front matter %j gives %j', async (text, expected) => {
  const findings = await checkSite(folderWith({ 'content/a.md': text }));
  expect(findings.map(({ line, column, code }) => `${line}:${column} ${code}`)).toEqual(expected);
});

test('a link that leads out of its root is reported', async () => {
  const folder = folderWith({ 'static/a.txt': '', 'notes.txt': '' });
  symlinkSync('../notes.txt', path.join(folder, 'static/notes.txt'));
  expect(await checkSite(folder)).toMatchObject([{ file: 'static/notes.txt', code: 'link-out-of-root' }]);
});

test('an editor learns what is in scope, and where it is defined', async () => {
  const template = '#foreach($rower in $crew)$rower.name#end';
  const { scopeAt } = await analyseSite(folderWith({ ...SITE, 'templates/basic.html': template }));
  const { variables, members, named } = scopeAt('templates/basic.html', {
    line: 1,
    column: template.indexOf('name') + 1,
  });
  expect([...variables.keys()]).toEqual(expect.arrayContaining(['rower', 'foreach', 'events', 'prices', 'request']));
  expect(variables.get('events').definedAt().source.name).toBe('pages/boats/[id].xml');
  expect([...members.keys()]).toEqual(expect.arrayContaining(['name', 'seat']));
  const { source, offset } = named.definedAt();
  expect([source.name, source.text.slice(offset, offset + 11)]).toEqual(['actions/Crew.ts', "name: 'Ada'"]);
  expect(scopeAt('static/site.css', { line: 1, column: 1 })).toBeUndefined();
});

test('a reference that is reported has no value when the page is served', async () => {
  const roots = ['page', 'request', 'site', 'list', 'list[0]', 'content', 'now', 'urlUtilities', 'esc', 'session'];
  const steps = `title Title getTitle() path Path url size size() length length() empty isEmpty() total class name
    getName() toString() locale language time method get("title") hasNext data words id nothing nothing()`.split(/\s+/);
  const reference = fc
    .tuple(fc.constantFrom(...roots), fc.array(fc.constantFrom(...steps), { minLength: 1, maxLength: 2 }))
    .map(([root, chain]) => `\${${root}.${chain.join('.')}}`);
  const references = fc.sample(reference, { seed: 1, numRuns: 600 });
  const siteOf = (lines) => ({
    ...pageWith(lines.join('\n')),
    'pages/index.xml': '<page><title>T</title><content name="list" kind="page"/></page>',
    'content/a.md': '---\ntitle: A\n---\nText.',
  });
  const findings = await checkSite(folderWith(siteOf(references)));
  const reported = findings
    .filter(({ code }) => /^(member|key)-/.test(code))
    .map(({ line }) => references[line - 1])
    // `$content.name` apart, a repository's property pulls an entry.
    .filter((one) => !one.startsWith('${content.'));
  expect(reported.length).toBeGreaterThan(200);
  const site = await siteWith(siteOf(reported.map((one) => `#if(${one})${one.slice(2, -1)}#end`)));
  expect((await site.text('/')).trim()).toBe('');
});
