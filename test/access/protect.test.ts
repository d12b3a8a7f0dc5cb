import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const club = (elements: string) =>
  siteWith({
    ...configWith(`${elements}<route path="/in" action="In"/><route path="/out" action="Out"/>
      <route path="/me" action="Me"/>`),
    'pages/default.xml': '<page/>',
    'templates/basic.html': `$page.path #if($user)$user.name $user.hasRole('board')#{else}stranger#end`,
    'static/members/rota.txt': 'rota',
    'actions/In.ts': `export default ({ session, request, response }) => {
      session.logIn({ id: request.getParameter('id'), name: 'Ada', roles: request.getParameterValues('role') });
      response.send('in');
    };`,
    'actions/Out.ts': `export default ({ session, response }) => { session.logOut(); response.send('out'); };`,
    'actions/Me.ts': `export default ({ user, response }) => response.send({ user });`,
  });

test('every matching element applies, and each takes any of its roles', async () => {
  const site = await club('<protect path="/members/*"/><protect path="/members/board/*" role="board, chair"/>');
  const statuses = async () => {
    const paths = ['/a.html', '/members/rota.txt', '//%6dembers/a', '/members/board/a.html'];
    return Promise.all(paths.map(async (path) => (await site.get(path)).status));
  };
  expect(await statuses()).toEqual([200, 401, 401, 401]);
  await site.get('/in?id=ada');
  expect(await statuses()).toEqual([200, 200, 200, 403]);
  await site.get('/in?id=ada&role=chair');
  expect(await statuses()).toEqual([200, 200, 200, 200]);
  expect((await site.get('/members/rota.txt')).headers.get('cache-control')).toContain('private');
  await site.get('/out');
  expect(await statuses()).toEqual([200, 401, 401, 401]);
});

test('a stranger is sent to the log-in page, which its own element leaves open', async () => {
  const site = await club('<protect path="/*" log-in="/login"/>');
  expect((await site.get('/a.html?b=1&c')).headers.get('location')).toBe('/login.html?next=/a.html%3Fb%3D1%26c');
  expect((await site.get('/login.html')).status).toBe(200);
  expect((await site.get('/a.html', { accept: 'application/json' })).status).toBe(401);
});

test("a stranger's cached page is not a user's, nor the other way round", async () => {
  const site = await club('');
  const stranger = site.visitor();
  await site.get('/in?id=ada&role=board');
  for (let round = 0; round < 2; round++) {
    const [theirs, hers] = [await stranger.get('/a.html'), await site.get('/a.html')];
    expect([theirs.body, theirs.headers.get('cache-control')]).toEqual(['/a.html stranger', null]);
    expect([hers.body, hers.headers.get('cache-control')]).toEqual(['/a.html Ada true', 'private']);
  }
});

test('logging in gives a new session id and needs an id', async () => {
  const site = await club('');
  expect((await site.get('/in')).status).toBe(500);
  expect((await site.get('/me')).body).toBe('{"user":null}');
  const [first, second] = [await site.get('/in?id=ada'), await site.get('/in?id=ada')];
  expect(second.headers.get('set-cookie')).toMatch(/^pagewright_session=\S{32};/);
  expect(second.headers.get('set-cookie')).not.toBe(first.headers.get('set-cookie'));
  expect(JSON.parse((await site.get('/me')).body)).toEqual({ user: { id: 'ada', name: 'Ada', roles: [] } });
});
