// Asks for ever-new URLs and queries for ten minutes, or as many as the argument says, and prints the memory in use.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { whole } from './measure.js';
import { load, startPagewright } from './servers.js';

const site = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));
process.on('exit', () => rmSync(site, { recursive: true }));
cpSync(path.join(import.meta.dirname, 'site'), site, { recursive: true });
// Every id is a page of its own, which fills the caches of routes and of output.
mkdirSync(path.join(site, 'pages/items'));
writeFileSync(path.join(site, 'pages/items/[id].xml'), '<page><template>item</template></page>');
writeFileSync(path.join(site, 'templates/item.html'), '$params.id $fs_repository.get("about.html")');

const FORMATS = [
  '/catalog.html?visitor=%d',
  '/about.html?q=%d',
  '/site.css?v=%d',
  '/missing/%d.html',
  '/items/%d.html',
];
const server = await startPagewright(site, '/about.html');
for (let minute = 1; minute <= Number(process.argv[2] ?? 10); minute++) {
  const rate = load(server.origin, 60, { script: ['paths.lua', '2000000000', ...FORMATS], allowsErrors: true });
  console.log(`minute ${minute}: ${whole(rate)} requests a second, ${whole(server.resident())} MB`);
}
await server.stop();
