import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const LOCALES = '<locales default="en">en fr de-CH</locales>';

const kennel = (files = {}, elements = '') =>
  siteWith({
    ...configWith(LOCALES + elements),
    'pages/default.xml': '<page><title>Dogs</title><property name="title" locale="fr">Chiens</property></page>',
    'templates/basic.html': '$page.Locale $page.Title $content.get($page.Path)',
    'content/dogs.html': 'dogs',
    'content/dogs_fr.html': 'chiens',
    'content/dogs_de.html': 'Hunde',
    ...files,
  });

const wanting = (language: string) => ({ 'accept-language': language });

test.each([
  ['/dogs.html', '', 'en Dogs dogs'],
  ['/dogs.html', 'it, fr-CA;q=0.8, en;q=0.5', 'fr Chiens chiens'],
  ['/dogs.html', 'fr;q=0, de', 'de-CH Dogs Hunde'],
  ['/dogs.html', 'it', 'en Dogs dogs'],
  ['/dogs.html?lang=de_ch', 'fr', 'de-CH Dogs Hunde'],
  ['/dogs.html?lang=xx', 'fr', 'fr Chiens chiens'],
  ['/dogs_fr.html?lang=de', 'de', 'fr Chiens chiens'],
  ['/dogs_fr', '', 'fr Chiens chiens'],
  ['/dogs_de_CH.html', '', 'de-CH Dogs Hunde'],
  ['/dogs_en.html', 'fr', 'en Dogs dogs'],
])('%s with Accept-Language "%s" is "%s"', async (path, header, expected) => {
  expect(await (await kennel()).text(path, wanting(header))).toBe(expected);
});

test('?lang= is remembered, and wins over the header from then on', async () => {
  const site = await kennel();
  expect((await site.get('/dogs.html')).headers.has('set-cookie')).toBe(false);
  await site.get('/dogs.html?lang=fr');
  expect(await site.text('/dogs.html', wanting('de'))).toBe('fr Chiens chiens');
});

test('templates, includes and static files are looked up by language too', async () => {
  const site = await kennel({
    'templates/basic_de_CH.html': 'Grüezi #parse("part.html")',
    'templates/part.html': 'part',
    'templates/part_de.html': 'Teil',
    'static/logo.svg': 'logo',
    'static/logo_fr.svg': 'logo fr',
  });
  expect(await site.text('/dogs.html', wanting('de-CH'))).toBe('Grüezi Teil');
  expect([await site.text('/logo.svg', wanting('fr')), await site.text('/logo.svg', wanting('de'))]).toEqual([
    'logo fr',
    'logo',
  ]);
});

test('Vary and Content-Language say what was chosen, and by what', async () => {
  const site = await kennel({ 'static/a.css': '', 'static/b.txt': '', 'static/b_fr.txt': '' });
  const headersOf = async (path: string, language = 'fr') => {
    const { headers } = await site.get(path, wanting(language));
    return [headers.get('content-language'), headers.get('vary')];
  };
  expect(await headersOf('/dogs.html')).toEqual(['fr', 'Accept-Language, Cookie']);
  expect(await headersOf('/dogs_de_CH.html')).toEqual(['de-CH', null]);
  expect(await headersOf('/a.css')).toEqual([null, null]);
  expect(await headersOf('/b.txt')).toEqual(['fr', 'Accept-Language, Cookie']);
  expect(await headersOf('/b.txt', 'en')).toEqual([null, 'Accept-Language, Cookie']);
});

test('a page that is missing in every language is 404', async () => {
  const site = await kennel();
  for (const path of ['/cats.html', '/cats_fr.html', '/dogs_it.html']) expect((await site.get(path)).status).toBe(404);
});

test('an error page says which language it is in', async () => {
  const [own, builtIn] = [await kennel({ 'pages/404.xml': '<page/>', 'content/404.html': '' }), await kennel()];
  expect((await own.get('/cats_fr.html')).headers.get('content-language')).toBe('fr');
  expect((await builtIn.get('/cats_fr.html')).headers.get('content-language')).toBe('en');
});

test('no localized name gets round a guard', async () => {
  const site = await kennel(
    {
      'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
      'content/dogs_it.html': 'cani',
      'static/plan_fr.txt': 'secret',
    },
    '<path-action path="/dogs.html" name="Refuse"/><path-action path="/plan.txt" name="Refuse"/>',
  );
  const suffixes = fc.array(fc.constantFrom('_fr', '_FR', '_de', '_de_CH', '_en', '_it'), { maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom('/dogs%.html', '/dogs%', '/plan%.txt'), suffixes, async (shape, parts) => {
      expect([403, 404]).toContain((await site.get(shape.replace('%', parts.join('')), wanting('fr'))).status);
    }),
    { seed: 4, numRuns: 150 },
  );
});

test('messages fall back key by key, take arguments, and keep a visitor’s text as text', async () => {
  const site = await kennel({
    'templates/basic.html': '$messages.get("hello", $request.getParameter("q"), 1234.5) $messages.bye $!messages.none',
    'messages/messages.properties': 'hello=Hello {0}\nbye=Bye',
    'messages/messages_fr.properties': Buffer.from('hello = Voil\xe0 {0}, {1,number,0.0}\r\n', 'latin1'),
  });
  expect(await site.text('/a_fr.html?q=%3Cb%3E')).toBe('Voilà &lt;b&gt;, 1234,5 Bye ');
});

test('a broken message is reported in its file', async () => {
  const site = await kennel({
    'templates/basic.html': '$messages.get("a", 1)',
    'messages/messages.properties': '\na={0',
  });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain('messages/messages.properties:2:3');
});

test('dates and numbers follow the language', async () => {
  const site = await kennel({
    'pages/default.xml': '<page><page-action name="Day"/></page>',
    'actions/Day.ts': 'export default () => ({ day: new Date(2004, 4, 9) });',
    'templates/basic.html': '$dateUtilities.format($day, "d MMMM") $numberUtilities.format(1.5, "0.00")',
  });
  expect(await site.text('/a_fr.html')).toBe('9 mai 1,50');
});

test('a tag that is no language is a located error', async () => {
  await expect(siteWith(configWith('<locales>en french!</locales>'))).rejects.toMatchObject({
    summary: expect.stringContaining('config.xml:2:10 "french!" is not a language tag'),
  });
});
