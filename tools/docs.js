// Runs a command on a fresh docs starter whose content is docs/: `node tools/docs.js serve`, or `build --strict`.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { escapeUTF8 } from 'entities';

const project = path.resolve(import.meta.dirname, '..');
const site = mkdtempSync(path.join(tmpdir(), 'pagewright-docs-'));
const run = (args, stdio) =>
  spawnSync(process.execPath, [path.join(project, 'dist/cli/main.js'), ...args], { cwd: site, stdio }).status ?? 1;

// Ctrl-C ends the server. This process stays to remove the folder.
process.on('SIGINT', () => {});
try {
  if (run(['init', '--starter', 'docs'], ['ignore', 'ignore', 'inherit']) !== 0) throw new Error('init failed');
  const config = path.join(site, 'config.xml');
  const settings = readFileSync(config, 'utf8')
    .replace(/<name>.*<\/name>/, '<name>Pagewright</name>')
    .replace(/<site-url>.*<\/site-url>/, '')
    .replace('<urls/>', () => `<root>${escapeUTF8(path.join(project, 'docs'))}</root><urls/>`);
  writeFileSync(config, settings);
  process.exitCode = run(process.argv.slice(2), 'inherit');
} finally {
  rmSync(site, { recursive: true });
}
