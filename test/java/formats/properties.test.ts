import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseProperties } from '../../../src/java/properties.js';
import { describePlace } from '../../../src/errors/source.js';

const parse = (text: string): ReturnType<typeof parseProperties> => parseProperties({ name: 'site.properties', text });
const entries = (text: string): string[][] => [...parse(text)].map(([key, { value }]) => [key, value]);

test.each([
  ['an equals sign separates', ' a = b ', 'a', 'b '],
  ['a colon separates', 'a:b', 'a', 'b'],
  ['white space separates', 'a\tb c', 'a', 'b c'],
  ['only the first separator counts', 'a = = b', 'a', '= b'],
  ['a key alone has an empty value', 'a\r\n', 'a', ''],
  ['escapes are decoded', 'a\\ \\:=\\t\\u00e9\\q\\\\', 'a :', '\téq\\'],
  ['a backslash continues a line', 'a=b\\\r\n   #c', 'a', 'b#c'],
  ['a continuation may split a \\u escape', 'a=\\u00\\\n  e9', 'a', 'é'],
  ['a comment is never continued', '! x\r# y\\\na=b', 'a', 'b'],
  ['the later of two entries wins', 'a=1\na=2', 'a', '2'],
])('%s', (_, text, key, value) => {
  expect(entries(text)).toEqual([[key, value]]);
});

test('an entry is placed at its value', () => {
  expect([...parse('# x\r\na = b').values()].map(({ place }) => describePlace(place))).toEqual(['site.properties:2:5']);
});

test('a malformed \\u is reported at its backslash', () => {
  const summary = 'site.properties:2:5 \\u needs four hexadecimal digits after it (invalid-unicode-escape)';
  expect(() => parse('a=b\nc=C:\\users')).toThrow(expect.objectContaining({ summary }));
});

test('escaped entries are read back', () => {
  const text = fc.string({ unit: fc.constantFrom(...'au=:#! \t\r\n\\é🐕') });
  const escape = (raw: string): string =>
    raw
      .replace(/[=:#! \\]/g, '\\$&')
      .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const readsBack = fc.property(fc.uniqueArray(fc.tuple(text, text), { selector: ([key]) => key }), (pairs) => {
    expect(entries(pairs.map((pair) => pair.map(escape).join('=')).join('\r\n'))).toEqual(pairs);
  });
  fc.assert(readsBack, { seed: 1 });
});
