// Edits a site again and again, waits for each edit to be served, and prints how much the heap grew.
import { once } from 'node:events';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { createSite } from '../../dist/index.js';

const [folder, rounds] = process.argv.slice(2);
const WARM_UP_ROUNDS = 50;
const CONFIG_EVERY = 10;

function save(name, text) {
  const file = path.join(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  const temporary = path.join(path.dirname(file), '.saving.tmp');
  writeFileSync(temporary, text);
  renameSync(temporary, file);
}

function edit(round) {
  const ballast = `${round} `.padEnd(20_000, 'x');
  const name = round - (round % CONFIG_EVERY);
  if (name === round) save('config.xml', `<jpublish><name>${name}</name><!-- ${ballast} --></jpublish>`);
  save('pages/index.xml', `<page><title>${round}</title><page-action name="Act">${ballast}</page-action></page>`);
  save('templates/basic.html', `${round} $page.title $content.get("a.html") $round $site.name#if(false)${ballast}#end`);
  save('content/a.html', `${round}#if(false)${ballast}#end`);
  save('actions/data.ts', `export const round = ${round}; export const ballast = new Array(5000).fill(${round});`);
  return `${round} ${round} ${round} ${round} ${name}`;
}

async function heapUsed() {
  await pause(100);
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

save('actions/Act.ts', `import * as data from './data'; export default () => ({ ...data });`);
edit(0);
const site = await createSite(folder, { production: true, logLevel: 'error' });
const server = http.createServer(site.handler).listen(0, '127.0.0.1');
await once(server, 'listening');
const served = async () => textOf((await once(http.get(`http://127.0.0.1:${server.address().port}/`), 'response'))[0]);

let before;
for (let round = 1; round <= WARM_UP_ROUNDS + Number(rounds); round++) {
  const expected = edit(round);
  for (let tries = 0; (await served()) !== expected; tries++) {
    if (tries > 1000) throw new Error(`expected "${expected}", but got "${await served()}"`);
    // The watcher gathers events for 15 ms.
    await pause(tries === 0 ? 18 : 5);
  }
  if (round === WARM_UP_ROUNDS) before = await heapUsed();
}
console.log(JSON.stringify({ grownBytes: (await heapUsed()) - before }));
server.close().closeAllConnections();
await site.close();
