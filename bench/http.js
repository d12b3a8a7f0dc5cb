// Serves bench/site beside its peers. Needs Linux, two cores and wrk. Arguments: rounds, and seconds a run.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { median, whole } from './measure.js';
import { installPeers } from './peers/install.js';
import { load, startPagewright, startServer, textAt } from './servers.js';

const [rounds = 5, seconds = 3] = process.argv.slice(2).map(Number);
const site = path.join(import.meta.dirname, 'site');
const RACES = [
  { url: '/catalog.html?visitor=Ada', expected: 'expected-catalog.html', peer: 'Fastify with Eta' },
  { url: '/about.html', expected: 'expected-about.html', peer: 'Koa sending fixed bytes' },
  { url: '/site.css', expected: 'static/site.css', peer: 'Koa sending fixed bytes' },
];

installPeers();
const startPeer = (name) =>
  startServer((port) => [path.join(import.meta.dirname, 'peers/server.js'), name, port], '/about.html');
const servers = {
  Pagewright: await startPagewright(site, '/about.html'),
  'Fastify with Eta': await startPeer('fastify'),
  'Koa sending fixed bytes': await startPeer('koa'),
};

const rows = {};
for (const { url, expected, peer } of RACES) {
  const rates = { Pagewright: [], [peer]: [] };
  for (const name in rates) {
    assert(
      (await textAt(servers[name].origin + url)) === readFileSync(path.join(site, expected), 'utf8'),
      `${name} sends other bytes for ${url}`,
    );
    load(servers[name].origin + url, 2);
  }
  for (let round = 0; round < rounds; round++)
    for (const name in rates) rates[name].push(load(servers[name].origin + url, seconds));
  const [ours, theirs] = Object.values(rates).map(median);
  rows[url] = { Pagewright: whole(ours), peer, 'its rate': whole(theirs), ratio: (ours / theirs).toFixed(2) };
}
console.table(rows);
console.log(`Pagewright's peak resident memory: ${whole(servers.Pagewright.peakResident())} MB`);
await Promise.all(Object.values(servers).map((server) => server.stop()));
