import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { configWith, pageWith } from '../../support/site.js';

const LIBRARY = 'templates/VM_global_library.vm';
const found = async (template: string, files: Record<string, string> = {}) =>
  (await checkSite(folderWith({ ...pageWith(template), ...files }))).map(({ line, code }) => `${line} ${code}`);

test.each(['## #macro(card)#end', '#* #macro(card)#end *#', '#[[#macro(card)#end]]#'])(
  '%s defines no macro',
  async (text) => expect(await found('#card()', { [LIBRARY]: text })).toEqual(['1 macro-not-found']),
);

test.each([
  '#macro(card)#end #set($a = )',
  '#set($a = ) #macro(card)#end',
  "#set($a = 'x) #macro(card)it's#end",
  '#macro(card)#if($a ==)x#else y#end#end',
  '#macro(card $a.b)#end',
  '#macro(card)',
  '#end #macro(card)#end',
])('%s has one error, and its callers have none', async (text) =>
  expect(await found('#card()', { [LIBRARY]: text })).toEqual(['1 template-syntax']),
);

test('checking goes on after a syntax error', async () =>
  expect(await found('#set($a = )\n#if($a.b($c.d(,)))#end\n#gone()')).toEqual([
    '1 template-syntax',
    '2 template-syntax',
    '3 macro-not-found',
  ]));

test.each([
  ['#set($c = $content)$c.get("x.html")', 1],
  ['$site.getRepository("content").get("x.html")', 1],
  ['#macro(show $c)$c.get("x.html")#end#show($content)', 1],
  ['## #set($content = 1)\n$content.get("x.html")', 1],
  ['#set($c = $content)#if($c.exists("x.html"))$c.get("x.html")#end', 0],
  ['#if($x)#set($content = {})#end$content.get("x.html")', 0],
  ['#foreach($content in [{}])$content.get("x.html")#end', 0],
])('%s misses content %i times', async (template, count) => {
  const findings = await found(template, { 'content/a.html': 'a' });
  expect(findings.map((finding) => finding.split(' ')[1])).toEqual(Array(count).fill('content-not-found'));
});

test('a link in a comment is not checked, and the others keep their lines', async () => {
  const link = '<a href="?action=Gone">x</a>';
  expect(
    await found(
      `text ## ${link}\n#* 😀\n${link} *#\n#[[a ##]]# ${link}`,
      configWith('<action-identifier>action</action-identifier>'),
    ),
  ).toEqual(['4 action-not-found']);
});
