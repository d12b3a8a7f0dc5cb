import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const action = (statement) =>
  `export const allow = ['GET']; export default ({ session, request }) => { ${statement}; };`;
const files = {
  ...pageWith('$!session.getAttribute("dog")'),
  'actions/Set.ts': action(`session.setAttribute('dog', request.getParameter('dog'))`),
  'actions/Remove.ts': action(`session.removeAttribute('dog')`),
  'actions/End.ts': action('session.invalidate()'),
};

test('no cookie is set until something is stored', async () => {
  const site = await siteWith(files);
  for (const path of ['/', '/?action=Remove', '/?action=End']) await site.get(path);
  expect(site.cookies.size).toBe(0);
  await site.get('/?action=Set&dog=Rex');
  expect(site.cookies.size).toBe(1);
});

test('each visitor has their own attributes', async () => {
  const site = await siteWith(files);
  const other = site.visitor();
  await site.get('/?action=Set&dog=Rex');
  await other.get('/?action=Set&dog=Mia');
  expect([await site.text('/'), await other.text('/'), await site.visitor().text('/')]).toEqual(['Rex', 'Mia', '']);
});

test.each(['Remove', 'End'])('after %s the attribute is gone, even for a copy of the cookie', async (name) => {
  const site = await siteWith(files);
  await site.get('/?action=Set&dog=Rex');
  const copy = { cookie: [...site.cookies][0].join('=') };
  expect(await site.visitor().text('/', copy)).toBe('Rex');
  await site.get(`/?action=${name}`);
  expect([await site.text('/'), await site.visitor().text('/', copy)]).toEqual(['', '']);
});

test.each(['a'.repeat(32), '%', ''])('the made-up id %j is never adopted', async (id) => {
  const site = await siteWith(files);
  site.cookies.set('pagewright_session', id);
  await site.get('/?action=Set&dog=Rex');
  expect(site.cookies.get('pagewright_session')).not.toBe(id);
  expect(await site.text('/')).toBe('Rex');
});

test.each([
  ['an attribute', `session.getAttribute('dogs').push('Mia')`],
  ['an attribute, after the user was read', `user.id; session.getAttribute('dogs').push('Mia')`],
  ['a detail of the user', `user.dogs.push('Mia')`],
])(
  'a change in place to %s is saved, in that session alone, though the request does nothing else',
  async (_, statement) => {
    const site = await siteWith({
      ...pageWith('$session.getAttribute("dogs") $user.dogs'),
      'actions/Start.ts': action(`session.logIn({ id: 'ada', dogs: ['Rex'] }); session.setAttribute('dogs', ['Rex'])`),
      'actions/Change.ts': `export const allow = ['GET'];
export default ({ session, user, response }) => { ${statement}; response.send(''); };`,
    });
    const twin = site.visitor();
    for (const visitor of [site, twin]) await visitor.get('/?action=Start');
    await site.get('/?action=Change');
    expect(await site.text('/')).toContain('[Rex, Mia]');
    expect(await twin.text('/')).toBe('[Rex] [Rex]');
  },
);

test.each(['Set', 'Remove', 'End'])('%s after the response is an error at its line', async (name) => {
  const site = await siteWith({ ...files, ...configWith(`<post-evaluation-action path="/*" name="${name}"/>`) });
  expect((await site.get('/?dog=Rex')).status).toBe(200);
  await expect.poll(() => site.logText).toMatch(new RegExp(`actions/${name}.ts:1:.*session-closed`));
});
