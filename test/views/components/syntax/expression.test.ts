import fc from 'fast-check';
import { expect, test } from 'vitest';
import { raw } from '../../../../src/views/escaping/markup.js';
import { SiteError } from '../../../../src/errors/site-error.js';
import { MISSING } from '../../../../src/java/values/guard.js';
import { toSelectionModel } from '../../../../src/views/components/interaction/selection-model.js';
import { coerce, toBoolean, toItems, coerceToText } from '../../../../src/views/components/syntax/coercion.js';
import { compileExpression } from '../../../../src/views/components/syntax/ognl/expression.js';

class Dog {
  name = 'Rex';
  host = process;
  async friend() {
    return new Dog();
  }
}

function newRoot() {
  const self = { dog: new Dog(), list: [1, 2], map: { a: 1 }, none: null, bold: raw('b') };
  const root = {
    self,
    changes: 0,
    get: (name) => (name in self ? self[name] : MISSING),
    set: (name, value) => name in self && Reflect.set(self, name, value),
    call: (name, [value]) => (name === 'later' ? Promise.resolve(value) : MISSING),
    noteChange: () => root.changes++,
  };
  return root;
}

const compile = (text) => compileExpression(text, { source: { name: 'T.html', text }, offset: 0 });

test.each([
  ['7/2 + 2 * 3', '9'],
  ['7.0/2 + .5', '4.0'],
  ['-1.5 + 0x10 + 010 + 1L', '23.5'],
  ['none or "x"', 'x'],
  ['0 and none.a', '0'],
  ["'ab' + null", 'abnull'],
  ["'a' + 'b'", '195'],
  ["'a' + dog.name", 'aRex'],
  ["!''", 'false'],
  ['{1 == 1.0, "1" eq 1, none == 0, bold == \'b\', "ab" lt "b"}', '[true, true, false, true, true]'],
  ['{2 in list, 2 not in list, list.size, list.isEmpty, list[1]}', '[true, false, 2, false, 2]'],
  ['{map.b, map["a"], map.keys, map.values, map.size}', '[null, 1, [a], [1], 1]'],
  ["#{'k': 1 gt 2 ? 'y' : 'n'}", '{k=n}'],
  ['dog["name"].toUpperCase() + dog.name.length()', 'REX3'],
  ['{later(1) + later(2), dog.friend().friend().name, list[later(0)]}', '[3, Rex, 1]'],
  ['{dog.host, map.constructor, map["__proto__"]}', '[null, null, null]'],
])('%s gives %s', async (text, expected) => expect(coerceToText(await compile(text).read(newRoot()))).toBe(expected));

test.each([
  ['dog.age', 'unknown-property'],
  ['dog.constructor', 'unknown-property'],
  ['constructor', 'unknown-property'],
  ['later(none).a', 'null-in-expression'],
  ['dog.bark()', 'unknown-method'],
  ['1/0', 'division-by-zero'],
  ['@java.lang.System@out', 'unsupported-expression'],
  ['new java.io.File("a")', 'unsupported-expression'],
  ['"a', 'invalid-expression'],
  ['', 'invalid-expression'],
  ['('.repeat(50) + '1' + ('+1'.repeat(90) + ')').repeat(50), 'expression-too-large'],
  ['('.repeat(5000), 'expression-too-large'],
  ['1+'.repeat(4000) + '1', 'expression-too-large'],
])('locates mistake %#', async (text, code) => {
  await expect((async () => compile(text).read(newRoot()))()).rejects.toMatchObject({
    code,
    place: { source: { text } },
  });
});

test('writes through names, properties and indexes, without waiting', () => {
  const root = newRoot();
  for (const text of ['none', 'dog.name', 'list[0]', 'map["b"]']) {
    expect(compile(text).write(root, 'v')).toBeUndefined();
    expect(compile(text).read(root)).toBe('v');
  }
  expect(root.changes).toBe(3);
  for (const text of ['1', 'dog.age', 'map.__proto__']) expect(() => compile(text).write(root, {})).toThrow(/assigned/);
});

test('the longest expressions compile, and wait at any point', async () => {
  const sum = Array.from({ length: 400 }, (_, index) => (index % 50 ? 'map.a' : 'later(1)')).join('+');
  expect(await compile(sum).read(newRoot())).toBe(400);
  expect(await compile(`dog${'.friend()'.repeat(400)}.name`).read(newRoot())).toBe('Rex');
  expect(await compile(`{${'none,'.repeat(1500)}later(2)}[$]`).read(newRoot())).toBe(2);
  expect(await compile('later(0) || later(none) || later(map)[later("a")] + later(2)').read(newRoot())).toBe(3);
});

test('any expression gives an admitted value or a located error', async () => {
  const pieces = `dog list map none .host .constructor .__proto__ .name .size .friend() ["constructor"] [0] later( ( ) { } #{ , : ? + - / << ! == or in 1 09 2.5e 'a' " @ #this`;
  const texts = fc.array(fc.constantFrom(...pieces.split(' ')), { maxLength: 6 }).map((parts) => parts.join(' '));
  const property = fc.asyncProperty(fc.oneof(texts, fc.string()), async (text) => {
    try {
      const value = await compile(text).read(newRoot());
      return ![process, Object.prototype, undefined, MISSING].includes(value) && typeof value !== 'function';
    } catch (error) {
      return error instanceof SiteError && error.place !== undefined && error.cause === undefined;
    }
  });
  expect((await fc.check(property, { seed: 7, numRuns: 4000 })).counterexample).toBeNull();
});

test('coerces parameter values', () => {
  expect([null, ' ', 'false', 0.5, [], {}, new Map()].filter(toBoolean)).toEqual([]);
  expect(['0', 'FALSE', -1, new Dog()].every(toBoolean)).toBe(true);
  expect([null, 'ab', { a: 1 }, new Set([1])].map(toItems)).toEqual([[], ['ab'], [{ a: 1 }], [1]]);
  expect([coerce('4', 'int'), coerce('1.5', 'number'), coerce(4, 'java.lang.String')]).toEqual([4, 1.5, '4']);
  expect([coerce('a', 'java.util.List'), coerce('a', 'Dog')]).toEqual([['a'], 'a']);
  expect(() => coerce('4x', 'int')).toThrow(/not a whole number/);
});

test.each([
  [' Red = r '],
  [[{ label: 'Red', value: 'r' }]],
  [new Map([['r', 'Red']])],
  [{ options: [{ label: 'Red', value: 'r', option: 'r' }] }],
  [{ getOptionCount: () => 1, getOption: () => 'r', getLabel: () => 'Red', getValue: () => 'r' }],
])('makes selection model %#', (model) => {
  expect(toSelectionModel(model).options).toEqual([{ label: 'Red', value: 'r', option: 'r' }]);
});
