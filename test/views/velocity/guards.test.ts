import { expect, test } from 'vitest';
import { raw } from '../../../src/views/escaping/markup.js';
import { render } from './memory-host.js';

class Account {
  readonly #secret = 'secret';
  name = 'Ada';
  check(guess: string): boolean {
    return guess === this.#secret;
  }
}

const samples = (): unknown[] => [
  {},
  [],
  'text',
  1,
  new Map(),
  new Date(0),
  new Account(),
  raw('a'),
  Object.create(null),
];

test.each([
  '$!x.constructor',
  '$!x.Constructor',
  '$!x.getConstructor()',
  '$!x.constructor("return 1")',
  '$!x["constructor"]',
  '$!x.get("constructor")',
  '$!x.__proto__',
  '$!x["__proto__"]',
  '$!x.prototype',
  '$!x.__lookupGetter__("__proto__")',
  '$!x.__defineGetter__',
  '$!x.valueOf',
  '$!x.check',
  '$!x.holes',
])('%s reaches nothing', (reference) => {
  expect(render(`#foreach($x in $all)${reference}#end`, { all: samples() })).toBe('');
  for (const x of samples()) expect(render(reference, { x })).toBe('');
});

test.each([
  '#set($x.__proto__ = {"polluted": 1})',
  '#set($x["__proto__"] = {"polluted": 1})',
  '#set($x.__proto__.polluted = 1)',
  '#set($x.constructor.prototype.polluted = 1)',
  '$!x.put("__proto__", {"polluted": 1})',
  '$!x.putAll({"__proto__": {"polluted": 1}})',
  '#set($x.inner = {"__proto__": {"polluted": 1}})',
])('%s changes no prototype', (template) => {
  const x: Record<string, { polluted?: unknown }> = {};
  expect(render(template, { x })).toBe('');
  expect([x.polluted, x.inner?.polluted]).toEqual([undefined, undefined]);
});

test('functions, the process and its environment are null however they are reached', () => {
  for (const leak of [process, process.env, globalThis, Function]) {
    const variables = { leak, later: { get: () => leak }, map: { leak }, list: [leak] };
    const template =
      '$!leak$!later.get()$!map.leak$!list[0]#foreach($x in $list)$!x$!map.leak#end$map$list$esc.json($map)';
    expect(render(template, variables, { output: 'plain' })).toBe('{leak=null}[null]{"leak":null}');
  }
});

test('a promise of the environment is null too', async () => {
  expect(await render('$!later.PATH', { later: Promise.resolve(process.env) })).toBe('');
});

test('a template cannot replace a method', () => {
  const template = '#set($x.check = 1)#set($esc.html = 1)$x.check("a") $esc.html("a")';
  expect(render(template, { x: new Account() })).toBe('false a');
});

test('#evaluate never runs data', () => {
  const x = '#set($ran = 1)$secret';
  const template = `#evaluate($x)|#evaluate("$x")|#evaluate("#[[#set($y = ']]#$x')#[[$y]]#")|$!ran`;
  expect(render(template, { x, secret: 's' })).toBe(`${x}|${x}|${x}|`);
});

test('#evaluate runs a raw value', () => {
  expect(render('#evaluate($x)', { x: raw('$name'), name: '<' })).toBe('&lt;');
});

test('template text never becomes code', () => {
  const text = '");throw 1;//\u2028`*/\\\'';
  expect(render(`#foreach($i in [1])${text}#end`)).toBe(text);
});
