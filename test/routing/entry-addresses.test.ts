import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { canonicalPath, encodePath } from '../../src/urls/paths.js';
import { XmlElement } from '../../src/xml/xml-element.js';
import { Locales } from '../../src/locales/locales.js';
import { entryRedirects } from '../../src/routing/route-finder.js';
import { UrlRules } from '../../src/content/addresses/url-rules.js';
import { Document } from '../../src/content/entries/document.js';
import * as ownExports from '../../src/index.js';
import { runOnce } from '../../src/site/run-once.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, siteWith, type TestSite } from '../support/site.js';

const URLS = `<repository name="content"><urls/><urls under="_posts" pattern="/news/:year/:month/:day/:slug/"/></repository>`;
const PREFIXES = '<locales default="en" urls="prefix">en fr de-CH</locales>';
const entry = (frontMatter: string): string => `---\n${frontMatter}\n---\nText.\n`;

const filesWith = (config: string, files: Files): Files => ({
  ...configWith(config),
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$!page.title $page.path $page.url#set($body = $content.get($page.path))',
  ...files,
});

/** Each path's body, or its status and location. */
async function expectAnswers(site: TestSite, expected: Record<string, string>): Promise<void> {
  const answers: Record<string, string> = {};
  for (const asked of Object.keys(expected)) {
    const { status, body, headers } = await site.get(asked);
    answers[asked] = status === 200 ? body : `${status} ${headers.get('location') ?? ''}`.trim();
  }
  expect(answers).toEqual(expected);
}

test('the top index keeps its folder under a pattern that ends in a suffix', async () => {
  const rules = '<urls pattern="/:path.html"/><urls under="docs" pattern="/manual/:path.htm"/>';
  const site = await siteWith(
    filesWith(`<repository name="content">${rules}</repository>`, {
      'content/index.md': entry('title: Home'),
      'content/docs/index.md': entry('title: Manual'),
      'content/docs/a.md': entry('title: A'),
    }),
  );
  await expectAnswers(site, {
    '/': 'Home /index.html /',
    '/manual/': 'Manual /docs/index.html /manual/',
    '/manual/a.htm': 'A /docs/a.html /manual/a.htm',
  });
});

test('patterns and front matter give addresses, and other paths lead there', async () => {
  const site = await siteWith(
    filesWith(URLS, {
      'content/_index.md': entry('title: Home'),
      'content/about.md': entry('title: About\nurl: https://example.org/x'),
      'content/guide/_index.md': entry('title: Guide'),
      'content/guide/café.md': entry('title: Café\naliases: [old, ../up.html, a/b]\nredirect_from: /jekyll/'),
      'content/_posts/2024-03-01-frost.md': entry('title: Frost'),
      'content/_posts/bundle/index.md': entry('title: Late\ndate: 2024-12-31T23:30:00-08:00'),
      'content/_posts/x.md': entry('title: Slug\ndate: 2024-01-02\nSlug: chosen'),
      'content/release.md': entry('title: Release\npath: 2024/release-1.80.0'),
      'content/kept.md': entry('title: Kept\npermalink: /old/kept.html'),
    }),
  );
  await expectAnswers(site, {
    '/': 'Home /_index.html /',
    '/about/': 'About /about.html /about/',
    '/about?a=1': '301 /about/?a=1',
    '/about.html': '301 /about/',
    '/guide/': 'Guide /guide/_index.html /guide/',
    '/guide/old': '301 /guide/caf%C3%A9/',
    '/old/': '301 /guide/caf%C3%A9/',
    '/up.html': '301 /guide/caf%C3%A9/',
    '/a/b/': '301 /guide/caf%C3%A9/',
    '/jekyll': '301 /guide/caf%C3%A9/',
    '/news/2024/03/01/frost/': 'Frost /_posts/2024-03-01-frost.html /news/2024/03/01/frost/',
    '/news/2024/12/31/bundle/': 'Late /_posts/bundle/index.html /news/2024/12/31/bundle/',
    '/_posts/bundle/': '301 /news/2024/12/31/bundle/',
    '/_posts/x': '301 /news/2024/01/02/chosen/',
    '/2024/release-1.80.0': '301 /2024/release-1.80.0/',
    '/old/kept.html': 'Kept /kept.html /old/kept.html',
    '/missing/': '404',
  });
});

test('an untrusted entry cannot choose its address, and a draft has none', async () => {
  const site = await siteWith(
    filesWith('<repository name="content" trusted="false"><urls pattern="/u/:slug/"/></repository>', {
      'content/a.md': entry('title: A\npermalink: /login/\naliases: [/admin]\nslug: ../b'),
      'content/d.md': entry('draft: true'),
    }),
    { production: true },
  );
  await expectAnswers(site, {
    '/login/': '404',
    '/admin': '404',
    '/a.html': '301 /u/..-b/',
    '/d.html': '404',
    '/u/d/': '404',
  });
});

test.each(['/secret/*', '/members/*', '/members/plan/', '/secret/plan.html'])(
  'a guard on %s covers every way to the entry',
  async (guarded) => {
    const site = await siteWith(
      filesWith(
        `${URLS}${PREFIXES}<path-action path="${guarded}" name="Guard"/><route path="/r" page="/secret/plan.html"/>`,
        {
          'actions/Guard.ts': `export default () => ({ redirect: 'https://example.org/in' });`,
          'templates/basic.txt': 'text',
          'content/secret/plan.md': entry('permalink: /members/plan\naliases: [/p]'),
          'content/secret/plan.fr.md': entry('permalink: /membres/projet'),
        },
      ),
    );
    const ways = [
      '/members/plan/',
      '/members/plan',
      '/members/plan/index.html',
      '/secret/plan.html',
      '/secret/plan.txt',
      '/p',
      '/r',
      '/secret/plan.fr.html',
      '/membres/projet/',
    ];
    const all = ways.flatMap((way) => [way, `/fr${way}`]);
    await expectAnswers(site, Object.fromEntries(all.map((way) => [way, '302 https://example.org/in'])));
  },
);

test('addresses, layouts and lists follow an edit', async () => {
  const site = await siteWith(
    filesWith(`${URLS}<base-path>/b</base-path>`, {
      'pages/default.xml': '<page><template from="layout">basic</template></page>',
      'pages/list.xml': '<page><template>list</template></page>',
      'templates/list.html': '#foreach($e in $content.find({}))$e.url#end',
      'templates/wide.html': 'wide',
      'content/a.md': entry('title: A\npermalink: /one\nlayout: unknown'),
    }),
    { production: true },
  );
  for (let round = 0; round < 3; round++)
    await expectAnswers(site, { '/b/one/': 'A /a.html /b/one/', '/b/list.html': '/b/one/' });
  site.writeNow({ 'templates/unknown.html': 'known' });
  await expectAnswers(site, { '/b/one/': 'known' });
  site.writeNow({ 'content/a.md': entry('permalink: /two\naliases: [/one]\nlayout: wide') });
  await expectAnswers(site, { '/b/one/': '301 /b/two/', '/b/two/': 'wide', '/b/list.html': '/b/two/' });
});

const TRANSLATED = {
  'templates/basic.html':
    '$page.title $content.entry($page.path).url#foreach($t in $page.translations) $t.locale=$t.url#end#set($body = $content.get($page.path))',
  'content/index.md': entry('title: Home'),
  'content/about.md': entry('title: About'),
  'content/about.fr.md': entry('title: Propos'),
  'content/shop.md': entry('title: Shop'),
  'content/shop_fr.md': entry('title: Magasin\npermalink: /fr/magasin/'),
};

test('each language lies under its prefix, and none is negotiated', async () => {
  const site = await siteWith(filesWith(URLS + PREFIXES, TRANSLATED));
  await expectAnswers(site, {
    '/about/?lang=fr': 'About /about/ en=/about/ fr=/fr/about/',
    '/fr/about/': 'Propos /fr/about/ en=/about/ fr=/fr/about/',
    '/de-ch/about/': 'About /de-ch/about/ en=/about/ fr=/fr/about/',
    '/fr/magasin/': 'Magasin /fr/magasin/ en=/shop/ fr=/fr/magasin/',
    '/fr/shop/': '301 /fr/magasin/',
    '/fr/about': '301 /fr/about/',
    '/about_fr.html': '301 /fr/about/',
    '/fr': '302 /fr/',
    '/fr/': 'Home /fr/ en=/',
    '/fr/fr/about/': '404',
  });
  const { body, headers } = await site.get('/about/', { 'accept-language': 'fr' });
  expect([body.split(' ')[0], /language/i.test(headers.get('vary') ?? '')]).toEqual(['About', false]);
});

test('without prefixes an address is negotiated, and a name still gives one language', async () => {
  const site = await siteWith(filesWith(`${URLS}<locales>en fr</locales>`, TRANSLATED));
  const french = 'Propos /about/ en=/about/index_en.html fr=/about/index_fr.html';
  expect(await site.text('/about/', { 'accept-language': 'fr' })).toBe(french);
  await expectAnswers(site, { '/about.fr.html': '301 /about/index_fr.html', '/about/index_fr.html': french });
});

test('prefixes need no <urls>', async () => {
  await expectAnswers(
    await siteWith(filesWith(PREFIXES, { ...TRANSLATED, 'content/fr/seul.md': entry('title: Seul') })),
    {
      '/fr/seul.html': 'Seul /fr/seul.html en=/fr/seul.html',
      '/fr/about': 'Propos /fr/about.html en=/about.html fr=/fr/about.html',
      '/about.fr.html': '301 /fr/about.html',
      '/about_en.html': '301 /about.html',
    },
  );
});

test('dots in names, and a page beside a folder', async () => {
  const site = await siteWith(
    filesWith('', {
      'pages/people/[name].xml': '<page><template>person</template></page>',
      'templates/person.html': '$params.name',
      'content/release-2.md': entry('title: Two'),
      'content/release-2.1.md': entry('title: Point'),
      'content/guide.md': entry('title: Guide'),
      'content/guide/part.md': '',
      'content/.hidden.md': '',
    }),
  );
  await expectAnswers(site, {
    '/release-2.1': 'Point /release-2.1.html /release-2.1.html',
    '/people/kim.lee': 'kim.lee',
    '/people/.NET.html': '.NET',
    '/people/kim.png': '404',
    '/.hidden.html': '404',
    '/guide': 'Guide /guide.html /guide.html',
  });
});

test('build writes each language at its addresses, and the redirects can be listed', async () => {
  const folder = folderWith(
    filesWith(`${URLS}<locales urls="prefix">en fr</locales><site-url>https://example.org</site-url>`, {
      ...TRANSLATED,
      'content/index.md': entry('aliases: [/home.html]\ntitle: Home'),
    }),
  );
  const { stdout } = await runCommand(['build', '--out', 'out'], { cwd: folder });
  const pages = readdirSync(path.join(folder, 'out'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.html'),
  );
  const isReal = (name: string) => !readFileSync(path.join(folder, 'out', name), 'utf8').includes('http-equiv');
  expect(pages.filter(isReal).sort()).toEqual(
    ['about/', 'fr/about/', 'fr/', 'fr/magasin/', '', 'shop/'].map((name) => `${name}index.html`),
  );
  expect(readFileSync(path.join(folder, 'out/fr/about/index.html'), 'utf8')).toContain('Propos');
  expect(stdout).not.toContain('redirects to');
  const redirects = await runOnce(folder, { ownExports }, async ({ container }) => entryRedirects(container.routes));
  expect(redirects).toContainEqual({ from: '/home.html', location: '/' });
  expect(redirects).toContainEqual({ from: '/fr/shop.html', location: '/fr/magasin/' });
});

test('check names clashes, unused addresses and translations without an original', async () => {
  const files = {
    'content/a.md': entry('permalink: /same/\naliases: [/old]'),
    'content/b.md': entry('title: B\npermalink: /same\naliases: [/old/]'),
    'content/_posts/undated.md': '',
    'content/just_do_it.md': '',
  };
  const found = async (config: string): Promise<string[]> =>
    (await checkSite(folderWith(filesWith(config, files)))).map(
      ({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`,
    );
  expect(await found(`${URLS}<locales>en it</locales>`)).toEqual([
    'content/_posts/undated.md:1 warning address-incomplete',
    'content/b.md:3 error duplicate-address',
    'content/b.md:4 warning duplicate-alias',
    'content/just_do_it.md:1 warning translation-without-original',
  ]);
  expect(await found('')).toEqual(['content/a.md:2 warning urls-not-enabled']);
});

test('check says once that slugs are not used, where no pattern or permalink accounts for them', async () => {
  const config = '<repository name="content"><urls/><urls under="news" pattern="/n/:slug.html"/></repository>';
  const files = {
    'content/a.md': entry('slug: a'),
    'content/b.md': entry('title: B\nslug: bee'),
    'content/c.md': entry('slug: sea'),
    'content/d.md': entry('slug: dee\npermalink: /other/'),
    'content/news/e.md': entry('slug: New year'),
  };
  expect(await checkSite(folderWith(filesWith(config, files)))).toMatchObject([
    { file: 'content/b.md', line: 3, code: 'slug-ignored', message: expect.stringMatching(/\/b\/, .* 1 more$/) },
  ]);
});

test('whatever the front matter says, an address is a path that a request can ask for', () => {
  const rules = new UrlRules([new XmlElement('urls', { pattern: '/p/:topic/:slug/' })], new Locales(null));
  const text = fc.string({ unit: fc.constantFrom(...'/.\\%2e :?#é\ta'), maxLength: 8 });
  fc.assert(
    fc.property(fc.record({ permalink: text, slug: text, topic: text, aliases: fc.array(text) }), (fields) => {
      const source = { name: 'a.md', text: entry(JSON.stringify(fields)) };
      const { address, aliases } = rules.placementOf(new Document('a.md', { source, lastModified: new Date(0) }, true));
      for (const placed of [address ?? '/', ...aliases]) expect(canonicalPath(encodePath(placed))).toBe(placed);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a README stands for its folder while no other page does', async () => {
  const site = await siteWith(
    filesWith(URLS, {
      'pages/index.xml': '<page><title>Home</title></page>',
      'content/README.md': 'Top',
      'content/guide/README.md': 'Guide',
      'content/both/README.md': 'Notes',
      'content/both.md': 'Both',
    }),
    { production: true },
  );
  expect(await site.text('/')).toBe('Home /README.html /');
  expect(await site.text('/guide/')).toBe(' /guide/README.html /guide/');
  expect((await site.get('/guide/README.html')).headers.get('location')).toBe('/guide/');
  expect(await site.text('/both/README/')).toBe(' /both/README.html /both/README/');
  expect(await checkSite(site.folder)).toEqual([]);

  site.writeNow({ 'content/guide/index.md': 'Index' });
  expect(await site.text('/guide/')).toBe(' /guide/index.html /guide/');
  expect(await site.text('/guide/README/')).toBe(' /guide/README.html /guide/README/');
  site.writeNow({ 'content/guide/index.md': entry('draft: true') });
  expect((await site.get('/guide/')).status).toBe(404);
  site.remove('content/guide/index.md');
  site.writeNow({}, ['content/guide/index.md']);
  expect(await site.text('/guide/')).toBe(' /guide/README.html /guide/');
});
