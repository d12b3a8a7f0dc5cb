import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { startRedis } from '../support/redis.js';
import { configWith, siteWith } from '../support/site.js';
import { ADA, BO, call, clubFiles, logIn, mailbox, NEW_PASSWORD, PASSWORD, whoIs } from './club.js';

const postgres = postgresForFile();
const user = (folder, words, input = '') => runCommand(['user', ...words], { cwd: folder, input });

/** Each step goes to the next of `origins`, as a load balancer would send it. */
async function tryAcross(origins, folder, mails) {
  let turn = 0;
  const visitor = () => {
    const { cookies } = new Client('');
    return () => Object.assign(new Client(origins[turn++ % origins.length]), { cookies });
  };
  expect((await user(folder, ['add', ADA, '--role', 'committee'], `${PASSWORD}\n`)).code).toBe(0);
  const ada = visitor();
  await logIn(ada());
  const statuses = async () => [(await ada().get('/committee/')).status, (await ada().get('/committee/')).status];
  expect(await statuses()).toEqual([200, 200]);
  await user(folder, ['set', ADA, '--no-role']);
  expect(await statuses()).toEqual([403, 403]);

  await visitor()().post('/account/forgot', { email: ADA });
  const { path } = await mails.next();
  const resets = await Promise.all([1, 2, 3, 4].map(() => visitor()().post(path, { password: NEW_PASSWORD })));
  expect(resets.map(({ status }) => status).sort()).toEqual([303, 410, 410, 410]);
  expect(await statuses()).toEqual([302, 302]);

  expect((await logIn(visitor()(), ADA, NEW_PASSWORD)).status).toBe(303);
  const guesses = await Promise.all(Array.from({ length: 12 }, () => logIn(visitor()(), ADA, 'guess')));
  expect(guesses.filter(({ status }) => status === 422)).toHaveLength(7);
}

test('workers share accounts, links and limits', async () => {
  const mails = await mailbox();
  const folder = folderWith(clubFiles(`<accounts/>${mails.element}`));
  const server = await serveCommand([folder, '--port', '0', '--workers', '2']);
  await tryAcross([server.origin], folder, mails);
});

test('so do two servers with PostgreSQL and Redis', async (context) => {
  const [database, redis, mails] = await Promise.all([postgres(context), startRedis(context), mailbox()]);
  const files = clubFiles(`<accounts url="${database.urlOf(await database.createDatabase())}"/>
    <session-store url="${redis.url}"/>${mails.element}`);
  const [one, two] = await Promise.all([siteWith(files), siteWith(files)]);
  const added = await Promise.all([one, two].map((site) => call(site, 'add', { email: BO })));
  expect(added.filter(Boolean)).toHaveLength(1);
  await tryAcross([one.origin, two.origin], one.folder, mails);
});

test('while the database is down, members are neither let in nor logged out', async (context) => {
  const database = await postgres(context);
  const site = await siteWith({
    ...clubFiles(`<accounts url="${database.urlOf(await database.createDatabase())}"/>`),
    'pages/open.xml': '<page><template>open</template></page>',
    'templates/open.html': 'Open',
  });
  await call(site, 'add', { email: ADA, password: PASSWORD });
  await logIn(site);
  await database.stop();
  expect([(await site.get('/members/')).status, await site.text('/open')]).toEqual([503, 'Open']);
  expect(site.logText).not.toContain(database.password);
  await database.start();
  await expect.poll(() => whoIs(site)).toBe(ADA);
});

test('the command adds, lists, changes and removes accounts', async () => {
  const site = await siteWith(clubFiles('<accounts min-password-length="20"/>'));
  const run = (words, input) => user(site.folder, words.split(' '), input);
  const failure = async (words, input) => {
    const { code, stderr } = await run(words, input);
    return code === 1 && stderr;
  };
  expect(await failure(`add ${ADA}`, 'sixteen letters?')).toContain('at least 20 characters');
  expect(await failure('add ada', PASSWORD)).toContain('"ada" is not an email address');
  await run(`add ${ADA} --role admin --role cox --name Ada`, `\uFEFF${PASSWORD}\r\n`);
  expect(await failure('add Ada@example.org', PASSWORD)).toContain('has an account already');
  expect((await run('list')).stdout).toBe(`${ADA}  active  admin,cox  Ada\n`);
  expect((await logIn(site)).status).toBe(303);
  await run(`set ${ADA} --password --email ${BO}`, NEW_PASSWORD);
  expect([await whoIs(site), (await logIn(site, BO, NEW_PASSWORD)).status]).toEqual(['stranger', 303]);
  await run(`set ${BO} --disable`);
  expect(JSON.parse((await run('list --json')).stdout)).toMatchObject([{ disabled: true, roles: ['admin', 'cox'] }]);
  await run(`remove ${BO}`);
  expect(await failure(`remove ${BO}`)).toContain('has no account');
  expect((await user(folderWith(configWith('')), ['list'])).stderr).toContain('Add <accounts/>');
});
