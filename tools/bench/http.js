// Serves tools/bench/site and members-site beside their peers. Needs Linux, two cores and wrk.
// Arguments: rounds, seconds a run, and a pattern that picks races by name.
import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { median, whole } from './measure.js';
import { admitMembers, NOTES_PAGE } from './members.js';
import { installPeers } from './peers/install.js';
import { bodyAt, BOTH_CORES, load, startPagewright, startServer } from './servers.js';

const [rounds = 5, seconds = 3] = process.argv.slice(2, 4).map(Number);
const wanted = new RegExp(process.argv[4] ?? '');
const site = path.join(import.meta.dirname, 'site');
const WARM_UP = { requests: 50_000, seconds: 20 };
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };

const scratch = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));
/** A server that logs has its standard output in a file. */
const logFile = (name) => openSync(path.join(scratch, name), 'a');

const ours = (options) => startPagewright(site, '/about.html', options);
const peer = (name, options) =>
  startServer((port) => [path.join(import.meta.dirname, 'peers/server.js'), name, port], '/about.html', options);
const emptyFolder = () => mkdtempSync(path.join(scratch, 'members-'));

function ourMembersSite() {
  const copy = emptyFolder();
  cpSync(path.join(import.meta.dirname, 'members-site'), copy, { recursive: true });
  return startPagewright(copy, NOTES_PAGE);
}

const SERVERS = {
  'Pagewright, members': ourMembersSite,
  'Fastify with sessions, SQLite and Eta': () =>
    startServer((port) => [path.join(import.meta.dirname, 'peers/members.js'), emptyFolder(), port], NOTES_PAGE),
  Pagewright: () => ours(),
  'Pagewright, logging': () => ours({ flags: [], log: logFile('pagewright') }),
  'Pagewright, 2 workers': () => ours({ flags: ['--workers', '2'], log: logFile('workers'), cores: BOTH_CORES }),
  'Pagewright, 1 process': () => ours({ flags: [], log: logFile('alone'), cores: BOTH_CORES }),
  'Fastify with Eta': () => peer('fastify'),
  'Fastify with Eta, compress and logger': () => peer('fastify-deployed', { log: logFile('fastify') }),
  'Koa sending fixed bytes': () => peer('koa'),
};

const catalog = { url: '/catalog.html?visitor=Ada', expected: 'expected-catalog.html' };
const deployed = {
  ...catalog,
  headers: { 'Accept-Encoding': 'gzip, deflate, br, zstd' },
  names: ['Pagewright, logging', 'Fastify with Eta, compress and logger'],
};
const againstKoa = ['Pagewright', 'Koa sending fixed bytes'];
const members = { url: NOTES_PAGE, names: ['Pagewright, members', 'Fastify with sessions, SQLite and Eta'] };
const RACES = {
  'members read': { ...members, requestsPerPost: 0 },
  'members read and post': { ...members, requestsPerPost: 10 },
  'catalog as deployed': deployed,
  // Pagewright compresses a repeated page only once, which does not help here.
  'catalog as deployed, never alike': { ...deployed, script: ['paths.lua', '1000000', '/catalog.html?visitor=%d'] },
  'plain catalog': { ...catalog, names: ['Pagewright', 'Fastify with Eta'] },
  'cached page': { url: '/about.html', expected: 'expected-about.html', names: againstKoa },
  stylesheet: { url: '/site.css', expected: 'static/site.css', names: againstKoa },
  // Both may use the core that wrk runs on, so two workers cannot reach twice the rate.
  'workers, as deployed': { ...deployed, names: ['Pagewright, 2 workers', 'Pagewright, 1 process'] },
};

/** Checks what a server sends. Returns the size of the body, and the options with which to load the server. */
async function check(name, { origin }, { url, expected, headers, script, requestsPerPost }) {
  if (requestsPerPost !== undefined) {
    const cookies = await admitMembers(origin);
    const { bytes } = await bodyAt(origin + url, { cookie: cookies[0] });
    return { size: bytes.length, options: { script: ['members.lua', String(requestsPerPost), ...cookies] } };
  }
  const { bytes, coding } = await bodyAt(origin + url, headers);
  assert.equal(Boolean(coding), Boolean(headers), `${name} sends ${url} with the coding ${coding}`);
  const text = String(coding ? DECODERS[coding](bytes) : bytes);
  assert(text === readFileSync(path.join(site, expected), 'utf8'), `${name} sends other bytes for ${url}`);
  return { size: bytes.length, options: { headers, script } };
}

/** V8 optimises a function after a number of calls, so a slow machine needs longer, as does one post in ten. */
function warmUp(url, options) {
  for (let requests = 0, spent = 0; requests < WARM_UP.requests && spent < WARM_UP.seconds; spent++)
    requests += load(url, 1, options);
}

async function run(race) {
  const { names, url } = race;
  const servers = await Promise.all(names.map((name) => SERVERS[name]()));
  const checked = await Promise.all(servers.map((server, index) => check(names[index], server, race)));
  servers.forEach(({ origin }, index) => warmUp(origin + url, checked[index].options));
  const cpuBefore = servers.map((server) => server.cpuSeconds());
  const rates = Array.from({ length: rounds }, () =>
    servers.map(({ origin }, index) => load(origin + url, seconds, checked[index].options)),
  );
  const [rate, peerRate] = servers.map((_, index) => median(rates.map((round) => round[index])));
  const ratios = rates.map(([first, second]) => first / second);
  // Other work on the machine disturbs this less than it does a rate.
  const microseconds = servers.map((server, index) => {
    const requests = rates.reduce((sum, round) => sum + round[index] * seconds, 0);
    return ((server.cpuSeconds() - cpuBefore[index]) / requests) * 1e6;
  });
  const megabytes = [servers[0].peakResident(), servers[0].familyPeakResident()];
  await Promise.all(servers.map((server) => server.stop()));
  return {
    Pagewright: whole(rate),
    peer: names[1],
    'its rate': whole(peerRate),
    ratio: (rate / peerRate).toFixed(2),
    'by round': `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
    bytes: checked.map(({ size }) => size).join(' / '),
    'CPU µs a request': microseconds.map(whole).join(' / '),
    'peak MB / with children': megabytes.map(whole).join(' / '),
  };
}

installPeers();
const rows = {};
for (const [name, race] of Object.entries(RACES)) if (wanted.test(name)) rows[name] = await run(race);
console.table(rows);
