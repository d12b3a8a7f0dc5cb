import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Client } from '../support/client.js';
import { runCommand, runNode, serveCommand } from '../support/command.js';
import { folderWith, project, writeFiles, type Files } from '../support/folder.js';
import { mailServer } from '../support/mail-server.js';
import { serveFolder } from '../support/site.js';

const guide = (name: string) => readFileSync(path.join(project, `docs/guides/${name}.md`), 'utf8');

/** Each listing that has a file's name on the line above it. */
const filesIn = (text: string) =>
  Object.fromEntries(
    [...text.matchAll(/^`([\w./-]+)`\n\n```\w*\n([^]*?)^```/gm)].map(([, name, content]) => [name, content]),
  );

/** The link stands for the `npm install` that a guide asks for. */
function folderWithPackages(files: Files): string {
  const folder = folderWith(files);
  symlinkSync(path.join(project, 'node_modules'), path.join(folder, 'node_modules'));
  return folder;
}

test('the blog guide leads from the starter to a strict export', async () => {
  const text = guide('blog');
  const cwd = folderWith({});
  const [init, , ...publish] = [...text.matchAll(/^npx pagewright (.*)/gm)].map(([, line]) => line.split(' '));
  expect(await runCommand(init, { cwd })).toMatchObject({ code: 0 });
  writeFiles(cwd, filesIn(text));
  for (const sample of ['first-post.md', 'markdown.md', 'pictures']) {
    rmSync(path.join(cwd, 'content/posts', sample), { recursive: true });
  }
  const config = readFileSync(path.join(cwd, 'config.xml'), 'utf8');
  writeFiles(cwd, { 'config.xml': config.replace('example.com', 'club.example') });
  for (const command of publish) expect(await runCommand(command, { cwd })).toMatchObject({ code: 0, stderr: '' });

  const built = (name: string) => readFileSync(path.join(cwd, 'dist', name), 'utf8');
  const fragments = path.join(cwd, 'dist/pagefind/fragment');
  const searchIndex = readdirSync(fragments).map((name) => gunzipSync(readFileSync(path.join(fragments, name))));
  for (const text of [...['index.html', 'tags/walks/index.html', 'feed.atom'].map(built), searchIndex.join()]) {
    expect(text).toContain('A walk by the river');
    expect(text).not.toContain('Up the mountain');
  }
  expect(built('posts/river/index.html')).toContain('<a href="/about/">about me</a>');
  expect(existsSync(path.join(cwd, 'dist/posts/mountain'))).toBe(false);
});

test('the JSON API validates dogs and stores them', async () => {
  const text = guide('json-api');
  const site = await serveFolder(folderWithPackages(filesIn(text)));
  const add = (body: string) =>
    site.request('/api/dogs', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  const [, sent, answer] = /--json '(.*)'[^]*?The answer is `(.*?)`/.exec(text)!;
  expect(await add(sent)).toMatchObject({ status: 201, body: answer });
  expect(await site.text('/api/dogs/1')).toBe(answer);

  const name = "Rex'); DROP TABLE dogs; --";
  await add(JSON.stringify({ name }));
  const refused = await add('{"age":-1}');
  expect([refused.status, Object.keys(JSON.parse(refused.body).errors)]).toEqual([422, ['name', 'age']]);
  expect(await site.get('/api/dogs/9')).toMatchObject({ status: 404, body: '{"error":"No such dog"}' });
  expect(await site.request('/api/dogs', { method: 'DELETE' })).toMatchObject({ status: 405 });

  const second = await serveFolder(site.folder);
  expect(JSON.parse(await second.text('/api/dogs'))).toEqual([JSON.parse(answer), { id: 2, name, age: null }]);
});

test('the contact form sends mail to its owner alone', async () => {
  const mail = await mailServer();
  const files = filesIn(guide('contact-form'));
  files['config.xml'] = files['config.xml'].replace('${env.SMTP_URL:-}', mail.url);
  const site = await serveFolder(folderWith(files));
  const fields = {
    name: 'Ada\r\nBcc: other@example.org',
    email: 'ada@example.org',
    message: 'Hello\r\n.\r\nRCPT TO:<other@example.org>',
  };
  expect(await site.post('/contact.html', { ...fields, email: 'ada' })).toMatchObject({ status: 422 });
  const sent = await site.post('/contact.html', fields);
  expect(sent.status).toBe(303);
  expect(await site.text(sent.headers.get('location')!)).toContain('on its way');

  expect(mail.received).toMatchObject([
    {
      recipients: ['owner@example.com'],
      replyTo: { value: [{ address: 'ada@example.org' }] },
      text: 'Ada\nBcc: other@example.org <ada@example.org> wrote:\n\nHello\n.\nRCPT TO:<other@example.org>\n',
    },
  ]);
  expect(mail.received[0].headers.has('bcc')).toBe(false);

  await mail.close();
  const refused = await site.post('/contact.html', { ...fields, message: 'Do you have puppies?' });
  expect(refused.body).toMatch(/was not sent[^]*Do you have puppies\?/);
  expect(site.logText).toContain('ECONNREFUSED');
});

test('the members’ site gives twenty members three seats through two workers, reminds them and frees a seat', async () => {
  const mail = await mailServer();
  const files = filesIn(guide('members'));
  const OUTING = '/members/outings/dawn.html';
  // Twenty log-ins would spend their time on hashes.
  const cwd = folderWith({
    ...files,
    'pages/enter.xml': '<page><page-action name="Enter"/></page>',
    'actions/Enter.ts': `export default async ({ accounts, request, response, session }) => {
      session.logIn(await accounts.add({ email: request.getParameter('email') }));
      response.send('in');
    };`,
  });
  const setUp = { cwd, env: { SMTP_URL: mail.url, TZ: 'UTC' }, input: 'eight oars on a grey river' };
  const [add, serve, remind] = [...guide('members').matchAll(/npx pagewright ([^`\n]*)/g)].map(([, line]) =>
    line.split(' '),
  );
  expect(await runCommand(add, setUp)).toMatchObject({ code: 0 });
  const ada = await serveCommand([...serve.slice(1), '--port', '0', '--workers', '2', '--production'], setUp);
  const logInPage = (await ada.get('/members/')).headers.get('location')!;
  const loggedIn = await ada.post(
    logInPage,
    { email: 'ada@example.org', password: setUp.input },
    { origin: 'https://club.example', 'sec-fetch-site': 'same-origin' },
  );
  expect(await ada.text(loggedIn.headers.get('location')!)).toContain(`<a href="${OUTING}">The dawn row</a>, 1 May`);
  expect(await ada.text(OUTING)).toContain('0 of 3 seats');
  await ada.post(OUTING);
  expect(await ada.text(OUTING)).toMatch(/1 of 3 seats[^]*Give up my seat/);
  await ada.post(OUTING, { cancel: 'true' });
  expect((await ada.post('/members/outings/none.html')).status).toBe(404);

  const members = Array.from({ length: 20 }, (_, n) => ({
    email: `m${n}@example.org`,
    client: new Client(ada.origin),
  }));
  for (const { email, client } of members) await client.post('/enter.html', { email });
  const replies = await Promise.all(members.map(({ client }) => client.post(OUTING)));
  const crew = members.filter((_, n) => replies[n].status === 303).map(({ email }) => email);
  expect(crew).toHaveLength(3);
  expect(replies.filter(({ body }) => body.includes('the boat is full'))).toHaveLength(17);

  expect(await runCommand(['user', 'remove', crew.pop()!], setUp)).toMatchObject({ code: 0, stderr: '' });
  expect(await ada.text(OUTING)).toContain('2 of 3 seats');

  const path = 'content/members/outings/dawn.md';
  writeFiles(cwd, { [path]: files[path].replace('2040-05-01', new Date().toISOString().slice(0, 10)) });
  expect(await runCommand(remind, setUp)).toMatchObject({ code: 0 });
  expect(mail.received.flatMap(({ recipients }) => recipients).sort()).toEqual(crew.sort());
  expect(mail.received[0].html).toContain(`href="https://club.example${OUTING}"`);
  expect(await runCommand(['check'], setUp)).toMatchObject({ code: 0 });
}, 120_000);

test('the test in the testing guide passes', async () => {
  const cwd = folderWith(filesIn(guide('testing')));
  mkdirSync(path.join(cwd, 'node_modules'));
  symlinkSync(project, path.join(cwd, 'node_modules/pagewright'));
  symlinkSync(path.join(project, 'node_modules/vitest'), path.join(cwd, 'node_modules/vitest'));
  // Vitest would transform a linked package, which it does not do to an installed one.
  writeFiles(cwd, { 'vitest.config.mjs': 'export default { test: { server: { deps: { external: [/dist/] } } } };' });
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--testTimeout=60000'];
  const { code, stdout, stderr } = await runNode(vitest, { cwd, env: { NO_COLOR: '1' } });
  expect([code, stdout], stderr).toEqual([0, expect.stringMatching(/Tests +1 passed/)]);
});
