import { expect, test, vi } from 'vitest';
import { describePlace, type Place } from '../../../src/errors/source.js';
import { failureOf, render, type Setup } from './memory-host.js';

test.each<[string, string, Setup['limits']]>([
  ['template-too-large', 'abcdef', { templateSize: 5 }],
  ['nesting-too-deep', '#if(true)'.repeat(5000), {}],
  ['nesting-too-deep', `#set($a = ${'['.repeat(5000)}`, {}],
  ['nesting-too-deep', `#set($a = ${'1 + '.repeat(5000)}1)`, {}],
  ['nesting-too-deep', `#set($a = ${'!'.repeat(101)}true)`, {}],
  ['nesting-too-deep', `#set($a = ${'!!('.repeat(34)}true${')'.repeat(34)})`, {}],
  ['too-many-turns', '#foreach($i in [1..2000000000])#end', {}],
  ['too-many-turns', '#foreach($i in [1..20])#foreach($j in [1..20])#end#end', { loopTurns: 100 }],
  ['too-many-turns', '#set($list = [1])#foreach($i in $list)$list.add(1)#end', { loopTurns: 100 }],
  ['too-many-turns', '#foreach($i in $endless)#end', { loopTurns: 100 }],
  ['output-too-large', '#foreach($i in [1..99])abc#end', { outputSize: 100 }],
  ['output-too-large', '#set($s = "ab")#foreach($i in [1..99])#set($s = "$s$s")#end', {}],
  ['output-too-large', '#set($s = "ab")#foreach($i in [1..99])#set($s = $s + $s)#end', {}],
  ['output-too-large', 'abcdef', { outputSize: 5 }],
  ['include-too-deep', `#set($s = '#evaluate($s)')#evaluate($s)`, {}],
])('%s is a located error (%#)', async (code, template, limits) => {
  const endless = (function* () {
    for (;;) yield 1;
  })();
  const error = await failureOf(template, { endless }, { limits });
  expect(error.code).toBe(code);
  expect(error.place).toBeDefined();
});

test('a cycle of includes or macros is named', async () => {
  const files = { 'a.vm': '#parse("b.vm")', 'b.vm': '$content.get("a.vm")' };
  expect((await failureOf('#parse("a.vm")', {}, { files })).message).toContain('b.vm -> a.vm -> b.vm');
  expect((await failureOf('#macro(a)#b()#end#macro(b)#a()#end#a()')).message).toContain('#a -> #b -> #a');
});

test.each([
  ['a\n #if($x)b', 'page.vm:2:2 this #if has no #end'],
  ['a\r\n#end', 'page.vm:2:1 this #end has no block to close'],
  ['#set($a = 1 +)', 'page.vm:1:14 expected a value but found ")"'],
  ['#set($a = "${b")', 'page.vm:1:15 expected "}"'],
  ['#macro(m $a)#end#m(1 + 2)', 'page.vm:1:22 expected a value but found "+"'],
  ['#set($a = [1])\n$a.get($a.size())', 'page.vm:2:4 index 1 is out of range'],
])('%j fails at its place', async (template, summary) => {
  expect((await failureOf(template)).summary).toContain(summary);
});

test('a failure carries the chain of includes, its code and its status', async () => {
  const files = { 'a.vm': '\n$content.get("b.vm")', 'b.vm': '  #parse("gone.vm")' };
  const error = await failureOf('#parse("a.vm")', {}, { files });
  expect([error.code, error.status]).toEqual(['template-not-found', 404]);
  expect([error.place as Place, ...error.chain].map(describePlace)).toEqual(['b.vm:1:3', 'a.vm:2:10', 'page.vm:1:1']);
});

test('a rejected promise fails where it was awaited', async () => {
  const error = await failureOf('\n$x.load()', { x: { load: () => Promise.reject(new Error('down')) } });
  expect(error.summary).toBe('page.vm:2:4 down (template-failed)');
});

test('an unresolved reference is reported with its place, unless it is quiet', () => {
  const warn = vi.fn<(code: string, message: string, place: Place) => void>();
  expect(render('$!quiet #if($tested)#end$refrence', {}, { host: { warn } })).toBe(' $refrence');
  expect(warn.mock.calls.map(([code, , place]) => `${code} ${describePlace(place)}`)).toEqual([
    'unresolved-reference page.vm:1:25',
  ]);
});

test('a division that drops a remainder is reported only for a supplied number', () => {
  const warn = vi.fn<(code: string) => void>();
  const template =
    '#set($n = 7)#set($a = $n / 2)#set($a = $list.size() / 2)#set($a = $price / 5)#set($a = $price / 4)$a';
  expect(render(template, { price: 10, list: [1] }, { host: { warn } })).toBe('2');
  expect(warn.mock.calls.map(([code]) => code)).toEqual(['integer-division']);
});

test.each(['$absent', '$!absent', '$nothing', '$text.absent', '$text.absent()', '$nothing.a', '#absent()'])(
  'strict mode refuses %s',
  async (template) => {
    const error = await failureOf(template, { nothing: null, text: 'a' }, { strictReferences: true });
    expect(error.code).toMatch(/unresolved-reference|macro-not-found/);
  },
);

test('strict mode lets a template test for a name', () => {
  const template = '#if(!$absent)a#end$!nothing$!map.absent #fff';
  expect(render(template, { nothing: null, map: {} }, { strictReferences: true })).toBe('a #fff');
});

test('a string built up over many turns can be printed', () => {
  const build = (step: string): string => `#set($s = "$x")#foreach($i in [1..5000])#set($s = "${step}")#end<p>$s`;
  expect(render(build('$s$x'), { x: '<' })).toBe(`<p>${'&lt;'.repeat(5001)}`);
  expect(render(build('$s$s'), { x: '' })).toBe('<p>');
});
