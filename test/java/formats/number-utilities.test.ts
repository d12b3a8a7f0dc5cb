import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumberUtilities } from '../../../src/java/formats/number-utilities.js';

const numbers = new NumberUtilities('en-US');

test.each([
  ['1234567.891', 1, '1,234,567.9'],
  [31.5, 2, '31.50'],
  [31.5, '2', '31.50'],
  [{ valueOf: () => 3 }, { valueOf: () => 1 }, '3.0'],
  [0.1, 20, '0.10000000000000000000'],
  [999.999, 2, '1,000.00'],
  [-0.001, 2, '-0.00'],
  [null, 2, null],
])('%s with %s decimals is %s', (number, decimals, text) => {
  expect(numbers.format(number, decimals)).toBe(text);
});

test('only an exact binary tie goes to the even digit', () => {
  expect([0.5, 1.5, 2.5].map((number) => numbers.format(number, 0))).toEqual(['0', '2', '2']);
  expect([0.125, 0.135, 1.005, 0.005].map((number) => numbers.format(number, 2))).toEqual([
    '0.12',
    '0.14',
    '1.00',
    '0.01',
  ]);
});

test.each([
  ['#,##0.00', -1234567.891, '-1,234,567.89'],
  ['#.##', 0.5, '0.5'],
  ['#.00', 0.5, '.50'],
  ['#', 0, '0'],
  ['000', 7, '007'],
  ['0.0%', 0.125, '12.5%'],
  ['¤#,##0.00;(¤#)', -1234.5, '($1,234.50)'],
  ["'#'0 'o''c'", 1, "#1 o'c"],
  ['0.###E0', 0.00012345678, '1.235E-4'],
  ['##0.##E0', 12345, '12.345E3'],
  ['0.0E00', 999.999, '1.0E03'],
  ['0', -Infinity, '-∞'],
])('the pattern %s writes %s as in Java', (pattern, number, text) => {
  expect(numbers.format(number, pattern)).toBe(text);
});

test('separators and the currency follow the locale', () => {
  expect(new NumberUtilities('de-DE').format(1234.5, '#,##0.00 ¤')).toBe('1.234,50 €');
  expect(numbers.format(1234.5, '#,##0.00 ¤', 'de_DE')).toBe('1.234,50 €');
});

test('enough decimals give the number back', () => {
  const givesBack = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => {
    expect(Number(numbers.format(number, 340)?.replaceAll(',', ''))).toBe(number);
  });
  fc.assert(givesBack, { seed: 1 });
});

test.each([
  ['', 2, 'not-a-number'],
  ['12 dogs', 2, 'not-a-number'],
  [1, 1.5, 'invalid-decimals'],
  [1, '0.0.0', 'invalid-number-pattern'],
  [1, '0.#0', 'invalid-number-pattern'],
])('"%s" in the style %s is refused as %s', (number, style, code) => {
  expect(() => numbers.format(number, style)).toThrow(expect.objectContaining({ code }));
});
