import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readXml } from '../../src/xml/read-xml.js';
import { writePath } from '../../src/forms/bind.js';
import { Field } from '../../src/forms/field.js';
import { FormDefinition } from '../../src/forms/form-definition.js';
import { readDate } from '../../src/forms/read-date.js';
import { readNumber } from '../../src/forms/read-number.js';
import { ValidationMessage, FormMessages } from '../../src/forms/form-messages.js';

const seeded = { seed: 4, numRuns: 400 };
const locales = fc.constantFrom('en', 'en-GB', 'en-IN', 'fr', 'de', 'de-CH', 'es', 'sv', 'ar-EG', 'hu', 'ja', 'ko');

async function check(attributes, sent, locale = 'en', children = '') {
  const field = new Field(readXml({ name: 'field', text: `<any name="x" ${attributes}>${children}</any>` }));
  const { values, errors } = await new FormDefinition([field], async () => true).check(
    () => sent,
    new FormMessages(locale),
  );
  return errors.has('x') ? { error: errors.get('x') } : values.get(field);
}

test.each([
  ['', [' Rex '], 'en', 'Rex'],
  ['', ['  '], 'en', { error: 'This field is required' }],
  ['', ['a', 'b'], 'en', { error: 'Give only one value' }],
  ['', [{}], 'en', { error: 'This value is not valid' }],
  ['optional="true" min="2"', [''], 'en', null],
  ['min="2"', ['🐕'], 'en', { error: 'Enter at least 2 characters' }],
  ['max="3"', ['a\r\nb'], 'en', 'a\nb'],
  ['type="password"', [' a '], 'en', ' a '],
  ['type="integer"', ['1.500'], 'de', 1500],
  ['type="integer"', ['1.5'], 'en', { error: 'Enter a whole number' }],
  ['type="integer"', ['0x10'], 'en', { error: 'Enter a whole number' }],
  ['type="integer"', ['9007199254740993'], 'en', { error: 'This number has too many digits' }],
  ['type="integer" min="18"', ['17'], 'en', { error: 'Enter 18 or more' }],
  ['type="integer" multiple="true"', ['1', '', '1'], 'en', [1, 1]],
  ['type="number"', ['1,5'], 'fr', 1.5],
  ['type="number"', ['1.5'], 'fr', 1.5],
  ['type="number"', ['-1.234,5'], 'de', -1234.5],
  ['type="number"', [1.125], 'de', 1.125],
  ['type="number"', ['1,500'], 'en', 1500],
  ['type="number"', ['1,5'], 'en', { error: expect.stringContaining('write decimals as in 1.5') }],
  ['type="number"', ['1.500'], 'de', { error: 'Diese Zahl ist mehrdeutig: Sie kann 1500 oder 1,5 bedeuten' }],
  ['type="boolean"', [], 'en', false],
  ['type="boolean"', ['false', 'on'], 'en', true],
  ['type="boolean"', ['maybe'], 'en', { error: 'Answer yes or no' }],
  ['type="date"', ['3/4/30'], 'en', { error: 'This year is ambiguous: write it with four digits' }],
  ['type="date"', ['13/4/2030'], 'en', { error: 'There is no such date: the order is MM/DD/YYYY' }],
  ['type="date"', ['soon'], 'de', { error: 'Geben Sie ein Datum im Format DD.MM.YYYY oder YYYY-MM-DD ein' }],
  ['type="date" max="2030-01-01"', ['2030-01-02'], 'en', { error: 'Enter 2030-01-01 or an earlier date' }],
  ['type="email"', ['a@b'], 'en', { error: expect.stringContaining('email address') }],
  ['type="url"', ['javascript:alert(1)'], 'en', { error: expect.stringContaining('web address') }],
  ['type="url"', ['https://example.com/é'], 'en', 'https://example.com/é'],
  ['type="file"', ['notes.txt'], 'en', { error: 'Choose a file' }],
])('a field with %s reads %j in %s', async (attributes, sent, locale, expected) => {
  expect(await check(attributes, sent, locale)).toEqual(expected);
});

test('a choice takes only its options, and min and max count them', async () => {
  const choose = (sent) =>
    check('multiple="true" optional="true" min="2"', sent, 'en', '<option>a</option><option value="b">B</option>');
  expect(await choose(['a', 'b', 'a'])).toEqual(['a', 'b']);
  expect(await choose([])).toEqual([]);
  expect(await choose(['a'])).toEqual({ error: 'Choose at least 2' });
  expect(await choose(['a', 'B'])).toEqual({ error: 'Choose one of the options' });
});

test('a number as its locale writes it is read exactly or called ambiguous, never misread', () => {
  fc.assert(
    fc.property(locales, fc.integer({ min: -2e9, max: 2e9 }), fc.nat(4), fc.boolean(), (locale, n, scale, grouped) => {
      const value = n / 10 ** scale;
      const text = new Intl.NumberFormat(locale, { maximumFractionDigits: 4, useGrouping: grouped }).format(value);
      const read = readNumber(text, locale, 'number');
      if (read instanceof ValidationMessage)
        expect([read.key, /^-?\d+\.\d{3}$/.test(text)]).toEqual(['number.ambiguous', true]);
      else expect(read).toBe(value);
    }),
    seeded,
  );
});

test('any text gives a finite number or a complaint', () => {
  const texts = fc.string({ unit: fc.constantFrom(..."019.,' -_e") });
  fc.assert(
    fc.property(locales, texts, (locale, text) => {
      const read = readNumber(text, locale, 'number');
      expect(read instanceof ValidationMessage || Number.isFinite(read)).toBe(true);
    }),
    seeded,
  );
});

test('a date in ISO or as its locale writes it is the same day', () => {
  const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(locales, dates, (locale, date) => {
      const iso = date.toISOString().slice(0, 10);
      const local = date.toLocaleDateString(locale, { timeZone: 'UTC' });
      expect([readDate(iso, locale), readDate(local, locale)].map(String)).toEqual([iso, iso]);
    }),
    seeded,
  );
});

test('binding nests ordinary names and never reaches a prototype', () => {
  const forbidden = ['__proto__', 'constructor', 'prototype'];
  const paths = fc.array(fc.constantFrom('a', 'b', 'toString', ...forbidden), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(paths, (parts) => {
      const target = {};
      writePath(target, [...parts, 'mark'].join('.'), 1);
      const whole = parts.reduceRight((inner, part) => `{"${part}":${inner}}`, '{"mark":1}');
      expect(JSON.stringify(target)).toBe(parts.some((part) => forbidden.includes(part)) ? '{}' : whole);
      expect(['mark' in {}, 'mark' in Object, 'mark' in Object.prototype.toString]).toEqual([false, false, false]);
    }),
    seeded,
  );
});
