import { expect, test } from 'vitest';
import { formatNumberInStyle } from '../../../src/java/formats/message-format.js';

test.each([
  ['de', '#,##0.00 ¤', '1.234,50 ¤'],
  ['de', '0 ¤¤', '1234 XXX'],
  ['de', 'currency', '1.234,50\xa0¤'],
  ['ja', 'currency', '¤1,234.50'],
  ['es-419', '¤0', '¤1234'],
  ['fr-SN', '0 ¤¤', '1234 XOF'],
  ['de-LI', '0 ¤¤', '1234 CHF'],
  ['es-EC', '0 ¤¤', '1234 USD'],
  ['de-AT', '¤ #,##0.00', '€ 1.234,50'],
])('in %s, the style %s gives %s', (locale, style, expected) => {
  expect(formatNumberInStyle(1234.5, style, locale)).toBe(expected);
});
