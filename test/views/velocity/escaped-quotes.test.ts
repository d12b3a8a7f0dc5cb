import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

const { raw } = String;
const LIBRARY = { 'templates/VM_global_library.vm': '#macro(shared $x)[$x]#end' };

test.each([
  [raw`#set($a="\"")$a`, raw`\"`],
  [raw`#set($a = "say \"y\" n")$a`, raw`say \"y\" n`],
  [raw`#set($a = "<a h=\"$b\">")$a`, raw`<a h=\"1\">`],
  [raw`#set($a = "a\\\"b")$a`, raw`a\\\"b`],
  [raw`#set($a = "a\"\"")$a`, raw`a\"\"`],
  [raw`#set($s = 'a"b')$s.replace('"', "\"")`, raw`a\"b`],
  [raw`#if($b != "x\"")yes "so"#end`, 'yes "so"'],
  [raw`#own("a \"$b\" c")#macro(own $x)[$x]#end`, raw`[a \"1\" c]`],
  [raw`#shared("a \"$b\" c")`, raw`[a \"1\" c]`],
  [raw`#macro(box $x)[$x$bodyContent]#end#@box("\"a\" b")!#end`, raw`[\"a\" b!]`],
  [raw`#set($c = "C:\")#set($a = "\"q\"")$c $a #shared("D:\")`, raw`C:\ \"q\" [D:\]`],
  [raw`this.#run("a \"$b\" c");`, raw`this.#run("a \"1\" c");`],
])('%s prints %s', async (template, expected) => {
  const site = await siteWith({ ...pageWith(`#set($b = 1)${template}`, 'txt'), ...LIBRARY });
  expect(await site.text('/index.txt')).toBe(expected);
});

test('a string that neither reading closes is an error', async () => {
  const site = await siteWith(pageWith(raw`#set($a = "a \"b)`));
  expect((await site.get('/index.html')).status).toBe(500);
  expect(site.logText).toContain('template-syntax');
});
