import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { PostgresDatabase } from '../../src/database/postgres-database.js';
import { createAuthority } from '../support/certificates.js';
import { installed } from '../support/installed.js';
import { postgresForFile } from '../support/postgres.js';
import { call, send, siteOver } from './contract-site.js';

const postgres = postgresForFile();
const MODES = ['', 'disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const TRANSPORT =
  "SELECT CASE WHEN ssl THEN 'tls' ELSE 'plain' END AS way FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
// The database's name picks the rule.
const RULES = `host postgres all 127.0.0.1/32 password
hostssl tls_only all 127.0.0.1/32 password
hostnossl plain_only all 127.0.0.1/32 password
hostssl by_certificate all 127.0.0.1/32 cert
`;

const siteAt = (url, queries) =>
  siteOver(`<repository name="db" type="sql"><url>${url.replaceAll('&', '&amp;')}</url>${queries}</repository>`);

async function transportOf(url) {
  const database = new PostgresDatabase('db', url);
  try {
    return (await database.query([TRANSPORT]))[0].get('way');
  } catch (error) {
    expect(error.code).toBe('repository-unavailable');
    return 'refused';
  } finally {
    await database.close();
  }
}

test('numbers in json and jsonb keep every digit', async (context) => {
  const url = (await postgres(context)).urlOf('postgres');
  const large = '{"a": "x  \\" y", "id": 9007199254740993, "pi": [3.14159265358979323846]}';
  const compact = '{"a":"x  \\" y","id":9007199254740993,"pi":[3.14159265358979323846]}';
  for (const [value, text] of [
    [`'${large}'::jsonb`, compact],
    [`'${large}'::json`, compact],
    [`ARRAY['${large}'::jsonb, NULL]`, `[${compact},null]`],
    [`'{"a": [1, true]}'::jsonb`, '{"a":[1,true]}'],
    [`'"12345678901234567890 words"'::jsonb`, '12345678901234567890 words'],
  ]) {
    const site = await siteAt(url, `<content-query>SELECT ${value}</content-query>`);
    expect(await call(site, 'db', 'get', 'a.txt')).toBe(text);
  }
});

test.for(['SQL, DMY', 'German', 'Postgres, DMY'])('dates are read under the DateStyle %s', async (style, context) => {
  const server = await postgres(context);
  const name = await server.createDatabase();
  await server.query(name, `ALTER DATABASE ${name} SET DateStyle = '${style}'`);
  const site = await siteAt(
    server.urlOf(name),
    `<content-query>SELECT 'A'</content-query>
     <last-modified-query>SELECT timestamptz '03/02/2020 04:05:06+00'</last-modified-query>`,
  );
  expect((await call(site, 'db', 'entry', 'a.txt')).lastModified).toBe('2020-02-03T04:05:06.000Z');
});

test('a mistaken TLS parameter is named', async (context) => {
  const url = (await postgres(context)).urlOf('postgres');
  for (const [query, message] of [
    ['gssencmode=require', 'gssencmode=require is not supported'],
    ['requirepeer=postgres', 'requirepeer=postgres is not supported'],
    ['sslfactory=org.example.Pinned', 'sslfactory is not supported'],
    ['channel_binding=yes', 'channel_binding must be one of'],
    ['require_auth=md5,!none', 'require_auth must list'],
    ['sslmode=verify', 'sslmode must be one of'],
    ['sslmode=verify-ca&sslrootcert=absent.pem', 'absent.pem'],
    ['sslmode=require&sslrootcert=system', 'needs sslmode=verify-full'],
  ]) {
    const site = await siteAt(`${url}?${query}`, '');
    expect((await send(site, 'db', 'list')).status).toBe(503);
    expect(site.logText).toContain(message);
  }
});

test('every sslmode connects, with or without TLS, or refuses, as psql does', async (context) => {
  const server = await postgres(context);
  const psql = installed(context, { binary: 'psql', debianPackage: 'postgresql' });
  const [authority, stranger] = [createAuthority(context), createAuthority(context)];
  const seen = new Set();
  const compare = async (database, parameters = '', modes = MODES) => {
    for (const mode of modes) {
      const query = [mode && `sslmode=${mode}`, parameters].filter(Boolean).join('&');
      const url = server.urlOf(database) + (query && `?${query}`);
      const expected = await promisify(execFile)(psql, ['-XwAtc', TRANSPORT, url]).then(
        ({ stdout }) => stdout.trim(),
        () => 'refused',
      );
      expect(await transportOf(url), url).toBe(expected);
      seen.add(expected);
    }
  };
  const serveAs = (name) => {
    const { cert, key } = authority.issue(name);
    return server.restartWith({
      'server.crt': readFileSync(cert),
      'server.key': readFileSync(key),
      'root.crt': readFileSync(authority.root),
      'postgresql.auto.conf': "ssl = on\nssl_ca_file = 'root.crt'\n",
      'pg_hba.conf': RULES,
    });
  };
  const trusted = `sslrootcert=${authority.root}`;
  await compare('postgres');
  for (const name of ['tls_only', 'plain_only', 'by_certificate']) {
    await server.query('postgres', `CREATE DATABASE ${name}`);
  }
  await serveAs('another-name');
  for (const root of ['', trusted, `sslrootcert=${stranger.root}`])
    await compare('postgres', root, MODES.slice(root ? 1 : 0));
  // Unlike in psql, a root certificate in the URL is binding without an sslmode.
  const withRoot = ({ root }) => transportOf(`${server.urlOf('postgres')}?sslrootcert=${root}`);
  expect([await withRoot(authority), await withRoot(stranger)]).toEqual(['tls', 'refused']);
  await compare('postgres', 'sslrootcert=absent.pem', ['require', 'verify-ca']);
  for (const database of ['tls_only', 'plain_only']) await compare(database, '', MODES.slice(1, 5));
  await serveAs('127.0.0.1');
  const { cert, key } = authority.issue(server.user);
  await compare('by_certificate', trusted, ['verify-full']);
  await compare('by_certificate', `${trusted}&sslcert=${cert}&sslkey=${key}`, ['allow', 'verify-full']);
  expect([...seen].sort()).toEqual(['plain', 'refused', 'tls']);

  const byJdbc = (query) => transportOf(`${server.urlOf('postgres')}?${query}`);
  expect(await Promise.all(['ssl=true', `ssl=true&${trusted}`, 'ssl=false'].map(byJdbc))).toEqual([
    'refused',
    'tls',
    'plain',
  ]);
});

test(
  'channel_binding and require_auth are honoured before a password is sent',
  { timeout: 90_000 },
  async (context) => {
    const server = await postgres(context);
    const { cert, key } = createAuthority(context).issue('127.0.0.1');
    await server.query(
      'postgres',
      `SET password_encryption = 'scram-sha-256'; ALTER USER ${server.user} PASSWORD '${server.password}'`,
    );
    for (const name of ['by_scram', 'by_trust']) await server.query('postgres', `CREATE DATABASE ${name}`);
    await server.restartWith({
      'server.crt': readFileSync(cert),
      'server.key': readFileSync(key),
      'postgresql.auto.conf': "ssl = on\nssl_max_protocol_version = 'TLSv1.2'\n",
      'pg_hba.conf': `${RULES}host by_scram all 127.0.0.1/32 scram-sha-256\nhost by_trust all 127.0.0.1/32 trust\n`,
    });
    const sent = vi.spyOn(pg.Connection.prototype, 'password');
    onTestFinished(() => sent.mockRestore());
    for (const [database, query, expected] of [
      ['by_scram', 'channel_binding=require', 'tls'],
      ['by_scram', 'channelBinding=require&sslMode=require', 'tls'],
      ['by_scram', 'channel_binding=prefer&sslmode=disable', 'plain'],
      ['by_scram', 'channel_binding=require&sslmode=disable', 'refused'],
      ['postgres', 'channel_binding=require', 'refused'],
      ['by_trust', 'channel_binding=require', 'refused'],
      ['by_scram', 'require_auth=scram-sha-256', 'tls'],
      ['postgres', 'require_auth=scram-sha-256', 'refused'],
      ['postgres', 'require_auth=!password,!md5', 'refused'],
      ['by_trust', 'require_auth=!none', 'refused'],
      ['by_trust', 'require_auth=none', 'tls'],
      ['by_scram', 'sslmode=require&ssl_min_protocol_version=TLSv1.2', 'tls'],
      ['by_scram', 'sslmode=require&ssl_min_protocol_version=TLSv1.3', 'refused'],
      ['by_scram', 'requiressl=1&ssl_min_protocol_version=TLSv1.3', 'refused'],
      ['by_scram', 'gssencmode=disable', 'tls'],
    ])
      expect(await transportOf(`${server.urlOf(database)}?${query}`), `${database}?${query}`).toBe(expected);
    expect(sent).not.toHaveBeenCalled();
    expect(await transportOf(`${server.urlOf('postgres')}?require_auth=password`)).toBe('tls');
    expect(sent).toHaveBeenCalledOnce();
  },
);
