import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { siteWith } from '../support/site.js';

/* dump.sql is `pg_dump --inserts` of the version 1 tables, after the release answered /fill.html. */
const from = 'test/fixtures/stored-v1-postgres';
const textOf = (name) => readFileSync(path.join(project, from, name), 'utf8');
const postgres = postgresForFile();

test('content in PostgreSQL opens whole, and can be added to', async (context) => {
  const server = await postgres(context);
  const database = await server.createDatabase();
  await server.query(database, textOf('dump.sql'));
  const config = textOf('config.xml').replaceAll('${env.DATABASE_URL}', server.urlOf(database));
  const site = await siteWith({ 'config.xml': config }, { from });
  const whole = {
    book: ['Crème'],
    other: ['Other'],
    note: expect.stringContaining('brûlée'),
    odd: "a\0b\x10c\ud800 🌿 it's \\",
  };
  expect(JSON.parse(await site.text('/index.json'))).toEqual(whole);
  expect(JSON.parse((await site.post('/index.json', {})).body)).toEqual({ ...whole, book: ['Crème', 'New'] });
});
