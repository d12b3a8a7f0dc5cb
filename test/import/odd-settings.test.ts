import { expect, test } from 'vitest';
import { imported, page } from './imported.js';

const POST = page('title: A\ndate: 2020-01-02 10:00:00');

test.each([
  ['Local', { 'hugo.toml': 'timeZone = "Local"', 'content/a.md': POST }, '/a/'],
  ['UTC+8', { '_config.yml': 'timezone: UTC+8', '_posts/2020-01-02-a.md': POST }, '/2020/01/02/a.html'],
])('the time zone %s is left for the owner to name', async (zone, files, address) => {
  const { site, read } = await imported(files);
  expect((await site.get(address)).status).toBe(200);
  expect(read('IMPORT.md')).toContain(`<time-zone>, in place of "${zone}"`);
});

test.each([
  ['_config.yml', 'url: orchard.example\nbaseurl: /club'],
  ['_config.yml', 'baseurl: https://orchard.example/club/'],
  ['_config.yml', 'url: //orchard.example/\nbaseurl: club'],
  ['hugo.toml', 'baseURL = "orchard.example/club/"'],
])('the address of the site is found in %s: %j', async (file, text) => {
  const { read } = await imported({ [file]: text });
  expect(read('config.xml')).toMatch(/<site-url>https:\/\/orchard\.example\/club<[^]*<base-path>\/club</);
});

test.each(['en', 'english'])('pages in a language that has no tag keep their addresses, beside %s', async (first) => {
  const { answers, read } = await imported({
    'hugo.toml': `defaultContentLanguage = "${first}"\n[languages.${first}]\n[languages.de]\n[languages.francais]`,
    ...Object.fromEntries(['a', 'a.de', 'a.francais'].map((name) => [`content/${name}.md`, POST])),
    'content/b.francais.md': page('draft: true'),
  });
  const expected = { '/a/': 200, '/de/a/': 200, '/francais/a/': 200, '/francais/b/': 404, '/b/': 404 };
  expect(await answers(expected)).toEqual(expected);
  expect(read('IMPORT.md')).toContain('"francais" is no language tag');
});

test('the target of a redirect is no pattern, and may be relative', async () => {
  const expected = {
    '/a.html': 'https://wiki.example:8443/Special:Pears*?a=(b)#c',
    '/b.html': '/pears/',
    '/c.html': 'https://elsewhere.example/c',
  };
  const { answers } = await imported({
    '_config.yml': 'title: Orchard',
    'a.md': page(`redirect_to: "${expected['/a.html']}"`),
    'b.md': page('redirect_to: pears/'),
    'c.md': page('redirect_to: //elsewhere.example/c'),
  });
  expect(await answers(expected)).toEqual(expected);
});

test("Eleventy's scripts need not be strict, and a mistake in one has its place", async () => {
  const { site } = await imported({ '.eleventy.js': 'var package = require("./package.json");', 'a.md': POST });
  expect((await site.get('/a/')).status).toBe(200);
  const broken = { '.eleventy.js': '', 'posts/a.md': POST, 'posts/posts.11tydata.js': 'export default {\n  a: ,\n}' };
  await expect(imported(broken)).rejects.toHaveProperty(
    'report',
    expect.stringContaining('posts/posts.11tydata.js:2:6'),
  );
});
