import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isAccepted } from '../../src/forms/accept.js';
import { fieldText, withLocalDecimal } from '../../src/forms/field-text.js';
import { Field } from '../../src/forms/field.js';
import { FormMessages } from '../../src/forms/form-messages.js';
import { readField } from '../../src/forms/read-field.js';
import { CalendarDay } from '../../src/java/formats/calendar-day.js';
import { XmlElement } from '../../src/xml/xml-element.js';
import { browserPage } from '../support/browser.js';
import { configWith, siteWith } from '../support/site.js';

const fieldOf = (type: string) => new Field(new XmlElement('element', { name: 'a', type }));
function read(type: string, text: string, locale = 'en', zone = 'Europe/Berlin') {
  const { values, complaint } = readField(fieldOf(type), [text], new FormMessages(locale, undefined, zone));
  return complaint?.key ?? values[0];
}

const LOCALES = 'en en-IN de de-CH fr es pt-BR it nl sv ru tr ar ar-MA fa hi bn th ja ko zh he id vi'.split(' ');
const ZONES = ['UTC', 'Europe/Berlin', 'America/New_York', 'Asia/Kathmandu', 'Australia/Lord_Howe'];
const dates = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
const nearClockChange = fc.integer({ min: -180, max: 180 }).map((n) => new Date(Date.UTC(2030, 9, 27, 1, n)));

test.for([
  [
    'number',
    fc
      .oneof(
        fc.double({ min: -1e15, max: 1e15, noNaN: true }),
        fc.integer().map((n) => (n % 1e6) / 1000),
      )
      .map((n) => n || 0),
  ],
  ['integer', fc.maxSafeInteger()],
  ['date', dates.map((date) => new CalendarDay(date.toISOString().slice(0, 10)))],
  ['datetime', fc.oneof(dates, nearClockChange)],
  ['time', dates.map((date) => date.toISOString().slice(11, 16))],
  ['boolean', fc.boolean()],
  ['hidden', fc.string({ minLength: 1 })],
] as const)('a %s that is shown reads back the same, in any locale and zone', ([type, values]) => {
  const property = fc.property(
    values,
    fc.constantFrom(...LOCALES),
    fc.constantFrom(...ZONES),
    (value, locale, zone) => {
      const text = fieldText(fieldOf(type), value, new FormMessages(locale, undefined, zone));
      expect(read(type, text, locale, zone)).toEqual(value);
      if (type === 'number') expect(read(type, withLocalDecimal(text, locale), locale)).toBe(value);
    },
  );
  fc.assert(property, { seed: 27, numRuns: 400 });
});

test.for([
  ['time', '9:05', 'en', '09:05'],
  ['time', '2:30 PM', 'en', '14:30'],
  ['time', '12am', 'en', '00:00'],
  ['time', '14.30 Uhr', 'de', '14:30'],
  ['time', '14 h 30', 'fr', '14:30'],
  ['time', '午後2時30分', 'ja', '14:30'],
  ['time', '14:30:00', 'en', '14:30'],
  ['time', '24:00', 'en', 'time'],
  ['time', '13pm', 'en', 'time'],
  ['datetime', '2030-07-01T14:30', 'en', new Date('2030-07-01T12:30Z')],
  ['datetime', '4.3.2030, 14:30', 'de', new Date('2030-03-04T13:30Z')],
  ['datetime', 'March 4, 2030 at 2:30 pm', 'en', new Date('2030-03-04T13:30Z')],
  ['datetime', '2030-03-04T14:30:00-05:00', 'en', new Date('2030-03-04T19:30Z')],
  ['datetime', '2030-03-31T02:30', 'en', 'datetime.skipped'],
  ['datetime', '2030-02-30T02:30', 'en', 'date.missing'],
  ['datetime', '2030-03-04', 'en', 'datetime'],
] as const)('the %s %j in %s is %j', ([type, text, locale, value]) => {
  expect(read(type, text, locale)).toEqual(value);
});

test.for([
  ['audio/wav', 'a.wav', 'audio/x-wav', true],
  ['audio/x-wav', 'a.WAV', 'audio/vnd.wave', true],
  ['audio/mp3', 'a.mp3', 'audio/mpeg', true],
  ['audio/flac', 'a.flac', 'audio/flac', true],
  ['audio/mp4', 'a.m4a', 'audio/x-m4a', true],
  ['image/jpg', 'a.jpeg', 'image/jpeg', true],
  ['image/x-icon', 'a.ico', 'image/vnd.microsoft.icon', true],
  ['text/xml', 'a.xml', 'application/xml', true],
  ['application/x-zip-compressed', 'a.zip', 'application/zip', true],
  ['audio/wav', 'a.mp3', 'audio/wav', false],
  ['image/*', 'a.png', 'text/html', false],
  ['application/vnd.ms-excel', 'a.csv', 'application/vnd.ms-excel', false],
] as const)('accept=%s and %s as %s: %s', ([accept, name, type, expected]) => {
  expect(isAccepted(accept, { name, type })).toBe(expected);
});

const formSite = (elements: string, config = '', presets = {}) =>
  siteWith({
    ...configWith(config),
    'forms/f.xml': `<form>${elements}</form>`,
    'pages/index.xml': '<page><page-action name="Fill"/><form name="f" action="Save"/></page>',
    'templates/basic.html': `<form method="post" enctype="multipart/form-data">${[...elements.matchAll(/name="(\w+)"/g)].map(([, name]) => `#field("${name}")`).join('')}<button>Send</button></form>`,
    'actions/Fill.ts': `export default ({ form }) => {
      for (const [name, value] of Object.entries(${JSON.stringify(presets)})) form.setValue(name, value);
    };`,
    'actions/Save.ts': 'export default ({ form, response }) => response.send(form.values);',
  });

test('a required box, a phone number and limits on times each have their message', async () => {
  const site = await formSite(
    `<element name="terms" type="boolean" optional="false"/><element name="phone" type="tel"/>
     <element name="at" type="time" min="09:00"/><element name="start" type="datetime" max="2030-07-01T12:00"/>`,
    '<time-zone>Asia/Tokyo</time-zone>',
  );
  const send = async (fields) => JSON.parse((await site.post('/', fields, { accept: 'application/json' })).body);
  expect((await send({ terms: 'false', phone: 'call me', at: '8:59', start: '2030-07-01T12:01' })).errors).toEqual({
    terms: 'Tick this box to continue',
    phone: 'Enter a phone number',
    at: 'Enter 09:00 or a later time',
    start: 'Enter 2030-07-01 12:00 or an earlier time',
  });
  const phone = '+44 (0)20 7946-0000 ext. 12';
  expect(await send({ terms: 'on', phone, at: '9:00', start: '2030-07-01T12:00' })).toEqual({
    terms: true,
    phone,
    at: '09:00',
    start: '2030-07-01T03:00:00.000Z',
  });
});

test('a browser sends back what the fields show, unchanged', async (context) => {
  const values = {
    number: 1.125,
    date: '2030-03-05',
    time: '14:30:15',
    datetime: '2030-07-01T12:30:15.000Z',
    tel: '030 / 1234',
    hidden: ' a\n"b" ',
    string: 'two\nlines',
    email: 'kim@bücher.example',
    boolean: true,
  };
  const elements = Object.keys(values).map((type) => `<element name="${type}" type="${type}" optional="false"/>`);
  const config = '<locales default="de">de</locales><time-zone>Europe/Berlin</time-zone>';
  const site = await formSite(elements.join(''), config, values);
  const page = await browserPage(context, { locale: 'de', timezoneId: 'America/New_York' });
  await page.goto(site.origin);
  expect(await page.locator('[type=datetime-local]').inputValue()).toBe('2030-07-01T14:30:15');
  const [reply] = await Promise.all([
    page.waitForResponse((one) => one.request().method() === 'POST'),
    page.click('button'),
  ]);
  expect(await reply.json()).toEqual(values);
});

test('a day that was kept in the session is still that day west of UTC', async () => {
  const site = await formSite('<element name="day" type="date"/>', '<time-zone>America/New_York</time-zone>');
  site.writeNow({
    'actions/Save.ts': `export default ({ form, session }) => session.setAttribute('step', form.values);`,
    'actions/Fill.ts': `export default ({ form, session }) => form.setValue('day', session.getAttribute('step')?.day);`,
  });
  await site.post('/', { day: '2030-03-05' });
  expect(await site.text('/')).toContain('value="2030-03-05"');
});

const FILES =
  '<element name="cv" type="file" optional="true"/><element name="photo" type="file" max="2MB"/><element name="note"/>';

test("a file past the site's limit gets its field's message, and what was typed after it stays", async (context) => {
  const site = await formSite(FILES, '<limits upload-bytes="3000000"/>');
  const page = await browserPage(context);
  await page.goto(site.origin);
  await page.getByLabel('Cv').setInputFiles({ name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('a') });
  await page.getByLabel('Photo').setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: Buffer.alloc(4e6) });
  await page.getByLabel('Note').fill('Hello');
  const [reply] = await Promise.all([
    page.waitForResponse((one) => one.request().method() === 'POST'),
    page.click('button'),
  ]);
  expect(reply.status()).toBe(413);
  expect(await page.locator('#f-photo-error').textContent()).toBe('The file is too large: the limit is 2 MB');
  expect(await page.locator('#f-cv-error').textContent()).toBe('Attach the file again');
  expect(await page.getByLabel('Note').inputValue()).toBe('Hello');
});

test('a good file must be attached again when another field is wrong, and a stray large one is refused', async () => {
  const site = await formSite(
    '<element name="cv" type="file" optional="true"/><element name="note"/>',
    '<limits upload-bytes="2000"/>',
  );
  const data = new FormData();
  data.set('cv', new File(['a'], 'a.txt'));
  expect((await site.post('/', data)).body).toContain('Attach the file again');
  expect(JSON.parse((await site.post('/', data, { accept: 'application/json' })).body).errors).not.toHaveProperty('cv');
  data.delete('cv');
  data.set('note', 'a');
  data.set('stray', new File(['a'.repeat(3000)], 'a.txt'));
  expect((await site.post('/', data)).status).toBe(413);
});
