import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const FILES = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$page.locale $content.get($page.path)',
  'pages/go.xml': '<page><page-action name="Go"/></page>',
  'actions/Go.ts': `export default ({ request }) => ({ redirect: request.getParameter('to') });`,
  'actions/Api.ts': `export default ({ request, response }) => response.send(request.getLocale() + ' api');`,
  'content/index.html': 'home',
  'content/people.html': 'people',
  'content/thanks/index.html': 'thanks',
  'content/notes/café.md': 'café',
};
const RULES = '<route path="/api" action="Api"/><redirect from="/team.html" to="/people.html?a=1"/>';
const TARGETS = [
  ['/', 'home'],
  ['people', 'people'],
  ['/people.html#a', 'people'],
  ['/thanks', 'thanks'],
  ['/thanks/?a=b', 'thanks'],
  ['/notes/café', 'café'],
  ['/api', 'api'],
];
const PRETTY = '<repository name="content"><urls/></repository>';

test.each([
  ['urls="prefix"', '', '', ['/go.html', '/fr/go.html', '/FR/go']],
  ['urls="prefix"', '/club', '', ['/go.html', '/fr/go.html']],
  ['urls="prefix"', '', PRETTY, ['/go.html', '/fr/go.html']],
  ['', '', '', ['/go.html', '/go_fr.html', '/go.fr.html']],
])('a target leads to the page that is there, in the same language: %s %s %s', async (urls, base, more, starts) => {
  const config = `<base-path>${base}/</base-path><locales default="en" ${urls}>en fr</locales>${RULES}${more}`;
  const site = await siteWith({ ...FILES, ...configWith(config) });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...starts), fc.constantFrom(...TARGETS), async (start, [target, text]) => {
      const visitor = site.visitor();
      let reply = await visitor.get(`${base}${start}?to=${encodeURIComponent(target)}`);
      // An entry's own path leads on to its address.
      for (let hops = more ? 2 : 1; hops > 0 && reply.headers.has('location'); hops--)
        reply = await visitor.get(reply.headers.get('location')!.replace(/#.*/, ''));
      expect(reply.body.replace(/<\/?p>/g, '').trim()).toBe(`${/fr/i.test(start) ? 'fr' : 'en'} ${text}`);
    }),
    { seed: 27, numRuns: 60 },
  );
});

test('a <redirect> and a redirect through Koa keep the prefix, unless they name another language', async () => {
  const site = await siteWith({
    ...FILES,
    ...configWith(`<locales default="en" urls="prefix">en fr de</locales>${RULES}
      <redirect from="/german" to="/de/people.html"/><middleware module="Guard"/>`),
    'services/Guard.ts': `export default () => (koa, next) => (koa.path === '/in' ? koa.redirect('/people.html?a') : next());`,
  });
  const locationOf = async (path: string) => (await site.get(path)).headers.get('location');
  expect(await locationOf('/fr/team.html')).toBe('/fr/people.html?a=1');
  expect(await locationOf('/fr/german')).toBe('/de/people.html');
  expect(await locationOf('/fr/in')).toBe('/fr/people.html?a');
  expect(await locationOf('/in')).toBe('/people.html?a');
});

test('a POST to a moved page or to a folder without its slash stays a POST', async () => {
  const site = await siteWith({ ...FILES, ...configWith(`${RULES}<redirect from="/sale" to="/" status="302"/>`) });
  const statuses = async (path: string) => [(await site.get(path)).status, (await site.post(path)).status];
  expect(await statuses('/team.html')).toEqual([301, 308]);
  expect(await statuses('/sale')).toEqual([302, 307]);
  expect(await statuses('/thanks')).toEqual([302, 307]);
});
