import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { configWith, pageWith, siteWith } from '../../support/site.js';
import { linksIn, submit } from './interaction/browsing.js';

const insert = (expression: string) => `<span jwcid="@Insert" value="ognl:${expression}"/>`;
const classWith = (members: string) => `export default class {\n${members}\n}`;
const injecting = (name: string) =>
  `<page-specification><inject property="other" type="page" object="${name}"/></page-specification>`;
const GUARD = `async pageValidate({ request }) { if (!request.getHeader('x-member')) return 'Login'; }`;
const MEMBER = { 'x-member': 'yes' };

test('a guard comes before every way to its page', async () => {
  const site = await siteWith(
    {
      ...configWith('<engine-service name="go" module="Go"/>'),
      'services/Go.ts': `export default () => 'Rota';`,
      'pages/Login.html': 'sign in',
      'pages/Rota.html': `secret ${insert('calls')}<a jwcid="@DirectLink" listener="listener:act">x</a>
        <form jwcid="@Form" listener="listener:act"><input jwcid="name@TextField" value="ognl:name"/></form>`,
      'pages/Rota.ts': `let calls = 0; ${classWith(`${GUARD}
        get calls() { return calls; }
        get name() { return ''; }
        set name(value) { calls++; }
        act() { calls++; }
        activateExternalPage() { calls++; }`)}`,
      'pages/Home.page': injecting('Rota'),
      'pages/Home.html': '<a jwcid="@DirectLink" listener="listener:go">x</a>',
      'pages/Home.ts': classWith('go() { return this.other; }'),
    },
    { production: true },
  );
  await site.get('/Rota.html', MEMBER);
  const html = await site.text('/Rota.html', MEMBER);
  const [toOther] = linksIn(await site.text('/Home.html'));
  const replies = [
    await site.get('/Rota.html'),
    await site.request('/Rota.html', { method: 'HEAD' }),
    await site.get('/Rota.html?sp=7'),
    await site.get(linksIn(html)[0]),
    await submit(site, html, { name: 'x' }),
    await site.get(toOther),
  ];
  for (const { headers, body } of replies) {
    expect(headers.get('location')).toBe('/Login.html');
    expect(body).not.toContain('secret');
  }
  expect((await site.get('/_service/go')).headers.get('location')).toBe('/Rota.html');
  expect(await site.text(toOther, MEMBER)).toContain('secret 0');
  expect(await site.text(linksIn(html)[0], MEMBER)).toContain('secret 1');
});

test.each([
  ['pageValidate() { return false; }', 403],
  ['pageValidate = () => false;', 403],
  [`pageValidate() { throw new Error('no'); }`, 500],
  ['pageValidate({ response }) { response.sendError(401); }', 401],
  [`pageValidate({ response }) { response.sendRedirect('/in'); }`, 302],
  [`pageValidate({ context }) { context.put('redirect', '/in'); }`, 302],
  [`pageValidate() { return 'Missing'; }`, 500],
])('a component with %s answers %i, in either kind of page', async (guard, status) => {
  const site = await siteWith(
    {
      ...pageWith('secret #component("Gate")'),
      'pages/Home.html': 'secret <b jwcid="@Gate"/>',
      'components/Gate.html': 'secret',
      'components/Gate.ts': classWith(guard),
    },
    { production: true },
  );
  for (const path of ['/Home.html', '/index.html']) {
    const reply = await site.get(path);
    expect([path, reply.status, reply.body.includes('secret')]).toEqual([path, status, false]);
  }
});

test('a guard can hand over to another page, whose guard runs too', async () => {
  const handOver = classWith(`pageValidate() { this.other.why = 'members only'; return this.other; }`);
  const site = await siteWith({
    'pages/Home.page': injecting('Login'),
    'pages/Home.html': 'secret',
    'pages/Home.ts': handOver,
    'pages/Login.html': insert('why'),
    'pages/Login.ts': classWith(`why = ''; pageValidate() { this.why += '!'; }`),
    'pages/Loop.page': injecting('Loop'),
    'pages/Loop.html': 'secret',
    'pages/Loop.ts': handOver,
  });
  expect(await site.text('/Home.html')).toBe('members only!');
  expect(await site.text('/Loop.html')).toContain('page-cycle');
});

test('the events come in order, also around a form and a failure', async () => {
  const names = [
    'finishLoad',
    'pageAttached',
    'pageValidate',
    'pageBeginRender',
    'pageEndRender',
    'pageDetached',
    'act',
  ];
  const site = await siteWith({
    'pages/seen.ts': 'export const seen = [];',
    'pages/Home.html': `${insert('text')}<form jwcid="@Form" listener="listener:act"></form>`,
    'pages/Home.ts': `import { seen } from './seen.ts'; ${classWith(`
      ${names.map((name, index) => `${name}() { seen.push(${index}); }`).join('\n')}
      get text() { if (this.request.getParameter('fail')) throw new Error('no'); return ''; }`)}`,
    'pages/Seen.html': insert('text'),
    'pages/Seen.ts': `import { seen } from './seen.ts'; ${classWith(`get text() { return seen.splice(0).join(''); }`)}`,
  });
  const html = await site.text('/Home.html');
  expect(await site.text('/Seen.html')).toBe('012345');
  await submit(site, html);
  expect(await site.text('/Seen.html')).toBe('012364345');
  expect((await site.get('/Home.html?fail=1')).status).toBe(500);
  expect(await site.text('/Seen.html')).toBe('012345');
});

test('pageDetached does not reset a persistent property', async () => {
  const site = await siteWith({
    'pages/Home.page':
      '<page-specification><property name="n" persist="session" initial-value="0"/></page-specification>',
    'pages/Home.html': insert('n'),
    'pages/Home.ts': classWith('pageBeginRender() { this.n++; } pageDetached() { this.n = 0; }'),
  });
  expect([await site.text('/Home.html'), await site.text('/Home.html')]).toEqual(['1', '2']);
});

test('check names a method that only Tapestry calls, unless the site uses it', async () => {
  const findings = await checkSite(
    folderWith({
      'pages/Home.html': '<a jwcid="@DirectLink" listener="listener:attach">x</a>',
      'pages/Home.ts': classWith('attach() {}\n  async validate(cycle): Promise<void> {}'),
    }),
  );
  expect(findings.map(({ file, line, code }) => `${file}:${line} ${code}`)).toEqual([
    'pages/Home.ts:3 event-not-called',
  ]);
});
