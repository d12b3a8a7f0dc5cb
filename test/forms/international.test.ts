import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isAccepted } from '../../src/forms/accept.js';
import { isEmailAddress } from '../../src/forms/form-schema.js';
import { readDate } from '../../src/forms/read-date.js';
import { readNumber } from '../../src/forms/read-number.js';
import { translationsFor } from '../../src/forms/form-messages.js';
import { browserPage } from '../support/browser.js';
import { project } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const formOf = (elements: string) => ({
  'pages/index.xml': '<page><form name="f" redirect="/thanks"/></page>',
  'pages/thanks.xml': '<page/>',
  'forms/f.xml': `<form>${elements}</form>`,
});

test('an email address may have an international domain, and nothing that only a URL allows', () => {
  const good = ['kim@bücher.example', 'a@пример.рф', 'a@例え.テスト', 'a@xn--bcher-kva.example'];
  const bad = ['a@bü', 'a@bü.example/x', 'a@b%41ü.example', 'a@bü .example', 'ü@a.example', 'bü.example', 'a@ü..de'];
  expect([...good, ...bad].filter(isEmailAddress)).toEqual(good);
});

test('a browser submits an address at an international domain, and Arabic digits', async (context) => {
  const page = await browserPage(context);
  const site = await siteWith({
    ...formOf('<element name="mail" type="email"/><element name="n" type="integer" min="123" max="123"/>'),
    ...configWith('<locales>ar</locales>'),
    'templates/basic.html': '<form method="post">#field("f", "mail")#field("f", "n")<button>Send</button></form>',
  });
  await page.goto(site.origin);
  await page.locator('[name=mail]').pressSequentially('kim@bücher.example');
  await page.locator('[name=n]').pressSequentially('١٢٣');
  expect(await page.inputValue('[name=n]')).not.toBe('');
  await page.click('button');
  await page.waitForURL(/thanks/);
  expect(page.url()).toContain('/thanks');
});

test.each([
  ['ar', '١٬٢٣٤٫٥'],
  ['ar-EG', '١٬٢٣٤٫٥'],
  ['ar-MA', '١٢٣٤٫٥'],
  ['fa', '۱۲۳۴٫۵'],
  ['hi', '१,२३४.५'],
  ['th', '๑๒๓๔.๕'],
])('in %s, %s is a number', (locale, typed) => expect(readNumber(typed, locale, 'number')).toBe(1234.5));

test.each('en en-GB fr de es pt ru pl cs fi hu tr el he ar hi vi ca ja zh ko'.split(' '))(
  'a date is read as %s writes it',
  (locale) => {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(locale, { day: 'numeric', month, year: 'numeric', timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) {
        const day = new Date(Date.UTC(2030, index, 12));
        expect(String(readDate(format.format(day), locale)), format.format(day)).toBe(day.toJSON().slice(0, 10));
      }
    }
  },
);

test('a month name may be typed loosely, but the date must be whole and real', () => {
  expect(String(readDate('1er FEVRIER 2030', 'fr'))).toBe('2030-02-01');
  expect(String(readDate('Wed, Sept 4th, 2030', 'en'))).toBe('2030-09-04');
  expect(readDate('4 March 30', 'en')).toMatchObject({ key: 'date.year' });
  expect(readDate('31 April 2030', 'en')).toMatchObject({ key: 'date.missing' });
  expect(readDate('4 jui 2030', 'fr')).toMatchObject({ key: 'date' });
  expect(readDate('4 market 2030', 'en')).toMatchObject({ key: 'date' });
});

test('a type that Windows claims counts only with the matching name', () => {
  expect(isAccepted('text/csv', { name: 'a.CSV', type: 'application/vnd.ms-excel' })).toBe(true);
  expect(isAccepted('application/zip', { name: 'a.zip', type: 'application/x-zip-compressed' })).toBe(true);
  expect(isAccepted('text/csv', { name: 'a.xls', type: 'application/vnd.ms-excel' })).toBe(false);
});

test('every translation has the same keys and arguments', () => {
  const shapeOf = (tag: string) =>
    [...translationsFor(tag)].map(([key, { value }]) => [key, value.includes('{0'), value.includes('{1')]);
  expect(shapeOf('fr')).toHaveLength(39);
  for (const name of readdirSync(`${project}/src/forms/translations`))
    expect(shapeOf(name.replace('.properties', ''))).toEqual(shapeOf('fr'));
});

test('built-in messages follow the language, and the keys of a site win', async () => {
  const site = await siteWith({
    ...formOf('<element name="a" min="2"/>'),
    ...configWith('<locales>en fr de pt-BR zh-HK fi</locales>'),
    'messages/messages_de.properties': 'form.length.min=Zu kurz',
  });
  const errorIn = async (language: string) =>
    JSON.parse((await site.post('/', { a: 'x' }, { accept: 'application/json', 'accept-language': language })).body)
      .errors.a;
  expect(await Promise.all(['fr', 'de', 'pt', 'zh-HK', 'fi'].map(errorIn))).toEqual([
    'Saisissez au moins 2 caractères',
    'Zu kurz',
    'Insira pelo menos 2 caracteres',
    '請至少輸入2個字元',
    'Enter at least 2 characters',
  ]);
});

test('languages match by script and by old and new codes, however they are asked for', async () => {
  const site = await siteWith({
    ...pageWith('$page.Locale'),
    ...configWith('<locales>en zh-TW zh-CN sr sr-Latn nn no iw id ji fil</locales>'),
  });
  const pairs = 'zh-HK=zh-TW zh-Hans=zh-CN zh-SG=zh-CN zh=zh-CN sr-ME=sr-Latn sr-RS=sr nb-NO=no nn-NO=nn he=iw in=id';
  for (const [asked = '', given] of `${pairs} yi=ji tl=fil und=en`.split(' ').map((pair) => pair.split('='))) {
    expect((await site.visitor().get('/', { 'accept-language': asked })).body, asked).toBe(given);
    expect((await site.visitor().get('/', { cookie: `pagewright_lang=${asked}` })).body, asked).toBe(given);
    expect((await site.visitor().get(`/?lang=${asked}`)).body, asked).toBe(given);
  }
});
