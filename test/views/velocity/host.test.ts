import { expect, test, vi } from 'vitest';
import { raw } from '../../../src/views/escaping/markup.js';
import type { HostDirective } from '../../../src/views/velocity/engine/engine.js';
import { engineWith, render } from './memory-host.js';

test('promises are awaited wherever they come up', async () => {
  const later = (value: unknown): Promise<unknown> => Promise.resolve(value);
  const user = later({ name: later('Ada'), dogs: () => later([later({ name: later('Rex') })]) });
  const template = `#macro(m $a)$a.name#end#set($s = "$user.name!")$s#foreach($dog in $user.dogs())#m($dog)#end$query`;
  const query = { then: (resolve: (value: number) => void) => resolve(1) };
  expect(await render(template, { user, query })).toBe('Ada!Rex1');
});

test('a getter in an object literal runs once for each read', () => {
  const read = vi.fn(() => [1]);
  const row = Object.defineProperty({}, 'tags', { get: read });
  expect(render('#foreach($x in [$row])$x.tags#end', { row })).toBe('[1]');
  expect(read).toHaveBeenCalledOnce();
});

test('pulled content shares loop variables, macros and #set, and #stop ends only it', () => {
  const files = { 'a.vm': '#m($x)#set($last = $velocityCount)#stop no' };
  const template = '#macro(m $a)<$a>#end#foreach($x in ["a", "b"])$content.get("a.vm")#end$last';
  expect(render(template, {}, { files })).toBe('<a><b>2');
});

test("a library's macro is global and comes before a page's own", () => {
  const libraries = [{ name: 'library.vm', text: '#macro(a)library#end' }];
  expect(render('#macro(a)page#end#a()', {}, { host: { libraries: () => libraries } })).toBe('library');
});

test("the server's directives get plain arguments and a body, and yield to the site's macros", async () => {
  const box: HostDirective = async (args, body) => raw(`${JSON.stringify(args)}${String((await body?.()) ?? '')}`);
  const host = { directive: (name: string) => (name === 'box' ? box : undefined) };
  expect(await render('#@box("a" {"b": [2.0]})$x#end #box', { x: '<' }, { host })).toBe('["a",{"b":[2]}]&lt; #box');
  expect(render('#macro(box)own#end#box()', {}, { host })).toBe('own');
});

test('what is loaded as markup or as data is never run', () => {
  const host = { load: (path: string) => (path === 'markup' ? raw('<b>$x') : '<b>$x') };
  expect(render('#parse("markup")#parse("data")#include("data")', { x: 1 }, { host })).toBe(
    '<b>$x&lt;b&gt;$x&lt;b&gt;$x',
  );
});

test.each([
  ['#set($own = [])$own.add(1)#set($own = {})#set($own.a = 1)$list.size()', false],
  ['$list.add(1)', true],
  ['#set($list[0] = 1)', true],
  ['#set($map.a = 1)', true],
  ['$map.remove("a")', true],
])('%s is a side effect: %s', async (template, expected) => {
  const sideEffect = vi.fn();
  await render(template, { list: [0], map: {} }, { host: { sideEffect } });
  expect(sideEffect.mock.calls.length > 0).toBe(expected);
});

test('#set assigns null only when that is allowed', () => {
  expect(render('#set($a = 1)#set($a = $absent)$a', {}, { setNullAllowed: true })).toBe('$a');
});

test('inspecting lists literal includes and calls', () => {
  const text = '#macro(m)#include("b.txt")#end#if($content.get("c.html"))#parse("a.vm")#parse($x)#end';
  const { includes, calls } = engineWith().inspect({ name: 'page.vm', text });
  expect(includes.map(({ directive, path }) => `${directive} ${path}`)).toEqual(['parse a.vm', 'include b.txt']);
  expect(calls).toMatchObject([{ variable: 'content', method: 'get', argument: 'c.html', place: { offset: 34 } }]);
});

test('a very long template keeps its loops and breaks', () => {
  const long = '$x'.repeat(1000);
  expect(render(`#foreach($x in [1..3])${long}#if($x == 2)#break#end${long}#end!`)).toBe(
    `${'1'.repeat(2000)}${'2'.repeat(1000)}!`,
  );
});
