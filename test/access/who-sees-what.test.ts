import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as ownExports from '../../src/index.js';
import { buildSite } from '../../src/publish/export/build-site.js';
import { runOnce } from '../../src/site/run-once.js';
import { folderWith } from '../support/folder.js';
import { mailServer } from '../support/mail-server.js';
import { siteWith } from '../support/site.js';

/** Each is also the name of the folder that it covers. */
const BY_CODE = ['path', 'early', 'global', 'page', 'template', 'content', 'middleware', 'helper'];
const GUARDS = ['open', 'user', 'board', ...BY_CODE];

const STATES = {
  plain: '',
  current: 'publishDate: 2020-01-01\nexpiryDate: 2999-01-01',
  event: 'event: 2999-01-01',
  private: 'private: perhaps',
  draft: 'draft: true',
  early: 'publishDate: 2999-01-01',
  expired: 'expiryDate: 2020-01-01 12:00',
  snippet: 'permalink: false',
};
const WITH_PAGE = ['plain', 'current', 'event', 'private'];

const REFUSALS = [
  'response.sendError(403)',
  'response.notFound()',
  "response.sendRedirect('/login.html')",
  "response.send('Log in first')",
  "context.put('redirect', '/login.html')",
];

const sites = fc.record({
  entries: fc.array(
    fc.record({
      guard: fc.constantFrom(...GUARDS),
      state: fc.oneof(fc.constant('plain'), fc.constantFrom(...Object.keys(STATES))),
      isTranslated: fc.boolean(),
    }),
    { minLength: 4, maxLength: 8 },
  ),
  hasAddresses: fc.boolean(),
  hasPrefixes: fc.boolean(),
  refusal: fc.constantFrom(...REFUSALS),
  keys: fc.subarray(BY_CODE),
});

const markerOf = (index: number) => `zebra${'abcdefgh'[index]}word`;

const LIST = `#set($all = $content.find({}))#foreach($e in $all)$!e.title $!e.summary $e.url $!all.after($e).title #end
  $all.tagCounts $content.list("") #foreach($n in $content.tree("").pages)$n.title #end
  #foreach($e in $content.find({"search": "common"}))$e.body#end
  #set($found = $content.find({"search": "common"}))#foreach($e in $found)$found.hit($e).excerpt#end`;

function filesOf({ entries, hasAddresses, hasPrefixes, refusal }, mailUrl: string) {
  const guards: string[] = [...new Set<string>(entries.map(({ guard }) => guard))];
  const has = (guard: string, text: string) => (guards.includes(guard) ? text : '');
  const lacks = (key: string) => `!(request.getCookie('keys') ?? '').includes('${key}')`;
  const files = {
    'config.xml': `<jpublish><site-url>https://club.example</site-url><sitemap/><feed path="/feed.atom" limit="99"/>
      <locales default="en" ${hasPrefixes ? 'urls="prefix"' : ''}>en fr</locales>
      <repository name="content">${hasAddresses ? '<urls/>' : ''}${has('content', '<config-dir>config</config-dir>')}</repository>
      ${has('user', '<protect path="/user/*" log-in="/login.html"/>')} ${has('board', '<protect path="/board/*" role="board"/>')}
      ${has('path', '<path-action path="/path/*" name="path"/>')}
      ${has('early', '<pre-evaluation-action path="/early/*" name="early"/>')}
      ${has('global', '<global-action name="global"/>')} ${has('middleware', '<middleware module="Auth"/>')}
      <route path="/in" action="In"/><route path="/api" action="Api"/><route path="/mail" action="Mail"/>
      <mail url="${mailUrl}" from="club@example.org"/><editor role="chief"/></jpublish>`,
    'pages/default.xml': '<page/>',
    'pages/list.xml': '<page><template>list</template></page>',
    'pages/print.xml': '<page><template>print</template></page>',
    'templates/basic.html': '$content.get($page.path)',
    'templates/list.html': LIST,
    'templates/print.html': '$content.get($request.getParameter("entry"))',
    'templates/mail.txt': LIST,
    'templates/shortcodes/list.html': LIST.replace('$e.body', ''),
    'templates/shortcodes/include.html':
      '#if($content.exists($args.get(0)))$content.get($args.get(0))#end $!content.entry($args.get(0)).title',
    'content/index.md': 'Home',
    // A snippet and a private entry may be included on purpose, and a content action would refuse the whole page.
    'content/calls.md': [
      '{{< list >}}',
      ...entries.map(({ guard, state }, index) =>
        ['snippet', 'private'].includes(state) || guard === 'content'
          ? ''
          : `{{< include "${guard}/${markerOf(index)}.md" >}}`,
      ),
    ].join('\n\n'),
    'actions/Mail.ts': `export default async ({ mail, response }) => {
      await mail.send({ to: 'ada@example.org', subject: 'News', template: 'mail' }); response.send('sent'); };`,
    'actions/In.ts': `export default ({ session, request, response }) => {
      session.logIn({ id: 'ada', roles: request.getParameterValues('role') }); response.send('in'); };`,
    'actions/Api.ts': `export default async ({ site, response }) => response.send(await site.getRepository('content').find());`,
    'services/Auth.ts': `export default () => (koa, next) => {
      if (!koa.path.startsWith('/middleware/') || koa.cookies.get('keys')?.includes('middleware')) return next();
      koa.throw(401); };`,
  };
  for (const key of BY_CODE) {
    const covers = key === 'global' ? `request.path.startsWith('/global/') && ` : '';
    files[`actions/${key}.ts`] =
      `export default ({ request, response, context }) => { if (${covers}${lacks(key)}) ${refusal}; };`;
  }
  files['actions/helper.ts'] = `export default ({ request, response }) =>
    ({ auth: { require() { if (${lacks('helper')}) response.sendError(403); return ''; } } });`;
  if (guards.includes('helper')) {
    files['pages/helper/default.xml'] = '<page><template>helped</template><page-action name="helper"/></page>';
    files['templates/helped.html'] = `$auth.require()${files['templates/basic.html']}`;
    files['templates/asking-list.html'] = `$auth.require()${LIST}`;
  }
  for (const guard of guards) {
    const action = ['page', 'content', 'helper'].includes(guard) ? `<page-action name="${guard}"/>` : '';
    const template = { template: 'guarded-list', helper: 'asking-list' }[guard] ?? 'list';
    files[`pages/${guard}/list.xml`] = `<page><template>${template}</template>${action}</page>`;
  }
  if (guards.includes('page')) files['pages/page/default.xml'] = '<page><page-action name="page"/></page>';
  if (guards.includes('template')) {
    files['pages/template/default.xml'] = '<page><template>guarded</template></page>';
    files['templates/guarded.html'] = files['templates/basic.html'];
    files['templates/guarded-list.html'] = LIST;
    for (const name of ['guarded', 'guarded-list'])
      files[`templates/${name}.xml`] = '<template><template-action name="template"/></template>';
  }
  for (const [index, { guard, state, isTranslated }] of entries.entries()) {
    const marker = markerOf(index);
    const head = `title: ${marker}\ndate: 2024-01-01\ntags: [${marker}]`;
    files[`content/${guard}/${marker}.md`] =
      `---\n${head}\naliases: [/old${index}/]\n${STATES[state]}\n---\n\ncommon ${marker} [file](/file${index}.pdf)\n`;
    files[`content/file${index}.pdf`] = marker;
    if (isTranslated) files[`content/${guard}/${marker}.fr.md`] = `---\n${head}\n---\n\ncommon ${marker} traduit\n`;
    if (guard === 'content')
      files[`content/config/content/${marker}.xml`] = '<content><content-action name="content"/></content>';
  }
  return files;
}

function mayOpen({ guard, state }, { roles, keys }): boolean {
  if (!WITH_PAGE.includes(state)) return false;
  if (guard === 'user') return roles !== undefined;
  return guard === 'open' || (guard === 'board' ? roles?.includes('board') === true : keys.includes(guard));
}

const STRANGER = { roles: undefined, keys: [] };

test('no answer and no exported file holds a word of an entry that its visitor could not open', async () => {
  const mail = await mailServer();
  const property = fc.asyncProperty(sites, async (plan) => {
    const { entries, hasPrefixes, hasAddresses } = plan;
    const site = await siteWith(filesOf(plan, mail.url), { production: true });
    const inFrench = (page: string) => (hasPrefixes ? `/fr${page}.html` : `${page}_fr.html`);
    const folders = [...new Set(entries.map(({ guard }) => guard))];
    const lists = ['/list.html', '/calls.html', inFrench('/list'), '/api', '/feed.atom', '/sitemap.xml'];
    // The stranger comes first and last, so that each meets what the others have left in caches.
    const visitors = [
      STRANGER,
      { roles: ['board'], keys: [] },
      { roles: undefined, keys: plan.keys },
      { roles: [], keys: plan.keys },
      STRANGER,
    ];
    for (const visitor of visitors) {
      const client = site.visitor();
      if (visitor.keys.length > 0) client.cookies.set('keys', visitor.keys.join('.'));
      if (visitor.roles) await client.get(`/in?${visitor.roles.map((role) => `role=${role}`).join('&')}`);
      /** With the addresses and the page that redirects lead to. */
      const read = async (url: string, hops = 3): Promise<string> => {
        const { body, headers } = await client.get(url);
        const location = headers.get('location');
        return location && hops > 0 ? `${location} ${await read(location, hops - 1)}` : body;
      };
      const shown = new Map<string, string>();
      for (const url of [...lists, ...folders.map((folder) => `/${folder}/list.html`)]) shown.set(url, await read(url));

      for (const [index, entry] of entries.entries()) {
        const marker = markerOf(index);
        const page = `/${entry.guard}/${marker}`;
        const isOpen = mayOpen(entry, visitor);
        const label = (url: string) => `${url} for ${JSON.stringify(visitor)}, of ${JSON.stringify(entry)}`;
        for (const url of [`${page}.html`, inFrench(page)])
          expect((await read(url)).includes(`common ${marker}`), label(url)).toBe(isOpen);
        for (const url of [`/file${index}.pdf`, ...(hasAddresses ? [`/old${index}/`] : [])])
          expect((await read(url)).includes(marker), label(url)).toBe(isOpen);
        if (!isOpen) expect(await read(`/print.html?entry=${page}.md`), label('/print.html')).not.toContain(marker);

        const isListed = isOpen && entry.state !== 'private';
        for (const [url, text] of shown) {
          const isSure = mayOpen(entry, STRANGER) || (visitor.roles && url !== '/sitemap.xml' && lists.includes(url));
          if (!isListed) expect(text, label(url)).not.toContain(marker);
          else if ((isSure && lists.includes(url)) || url === `/${entry.guard}/list.html`)
            expect(text, label(url)).toContain(marker);
        }
      }
    }

    // A mail has a stranger's view, whoever causes it, and an editor has what guards would let through if it were published.
    const chief = site.visitor();
    await chief.get('/in?role=chief');
    await chief.get('/mail');
    const { text: mailed } = mail.received.pop()!;
    const rows = [await chief.text('/edit/'), await chief.text('/edit/?search=common')];
    for (const [index, entry] of entries.entries()) {
      const marker = markerOf(index);
      const label = JSON.stringify(entry);
      expect(mailed!.includes(marker), `a mail, of ${label}`).toBe(
        mayOpen(entry, STRANGER) && entry.state !== 'private',
      );
      const forms = ['entry', 'history'].map((page) => chief.get(`/edit/${page}?path=${entry.guard}/${marker}.md`));
      const shown = [
        ...rows.map((text) => text.includes(marker)),
        ...(await Promise.all(forms)).map(({ status }) => status === 200),
      ];
      expect(shown, `the editor, of ${label}`).toEqual(shown.map(() => ['open', 'user'].includes(entry.guard)));
    }
    await site.close();

    const folder = folderWith({});
    const options = { production: true, ownExports, logTo: { write: () => {} } };
    await runOnce(site.folder, options, (started) => buildSite(started, folder));
    const exported = readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((file) => file.isFile())
      .map((file) => path.join(file.parentPath, file.name))
      .map((file) => `${file} ${readFileSync(file, 'utf8')}`)
      .join('\n');
    for (const [index, entry] of entries.entries()) {
      const isPublic = mayOpen(entry, STRANGER) && entry.state !== 'private';
      expect(exported.includes(markerOf(index)), `the export, of ${JSON.stringify(entry)}`).toBe(isPublic);
    }
  });
  await fc.assert(property, { seed: 26, numRuns: 20, endOnFailure: true });
}, 300_000);
