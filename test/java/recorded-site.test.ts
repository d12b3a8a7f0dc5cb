import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { siteWith } from '../support/site.js';

const from = 'test/fixtures/jpublish-site';
const answers = JSON.parse(readFileSync(path.join(project, from, 'expected.json'), 'utf8'));

async function expectRecordedAnswers(client) {
  expect(answers).toHaveLength(27);
  for (const { path, method, form, headers, status, type, location, body } of answers) {
    const formType = form && { 'content-type': 'application/x-www-form-urlencoded' };
    const reply = await client.request(path, { method, body: form, headers: { ...headers, ...formType } });
    expect.soft(reply.status, path).toBe(status);
    expect.soft(reply.headers.get('location'), path).toBe(location ?? null);
    if (type) expect.soft(reply.headers.get('content-type')?.split(';')[0], path).toBe(type);
    // Latin-1 keeps every byte apart, and still gives a readable difference.
    if (body !== undefined)
      expect.soft(reply.bytes.toString('latin1'), path).toBe(Buffer.from(body).toString('latin1'));
  }
}

test.each([false, true])('the JPublish site gives its recorded answers (production: %s)', async (production) => {
  const site = await siteWith({}, { from, production });
  await expectRecordedAnswers(site);
  expect(site.log.filter((entry) => entry.level === 50 || entry.level === 'error')).toEqual([]);
});

test('the command gives the same answers, and writes nothing but data/', async () => {
  const folder = folderWith({}, from);
  const listing = () => readdirSync(folder, { recursive: true }).filter((name) => !/(^|\/)data(\/|$)/.test(name));
  const before = listing();
  await expectRecordedAnswers(await serveCommand([folder, '--port', '0']));
  expect(listing()).toEqual(before);
});
