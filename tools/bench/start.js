// How long `render` takes for one page, beside Node doing nothing.
// Usage: node tools/bench/start.js [the dist/cli/main.js of another build ...]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median, whole } from './measure.js';

const ROUNDS = 7;
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const render = (main) => [main, 'render', '/about.html', '--site', beside('site')];

const runs = [
  ['Node alone', ['--eval', '']],
  ['this build', render(beside('../../dist/cli/main.js'))],
  ...process.argv.slice(2).map((main) => [main, render(main)]),
].map(([name, args]) => ({ name, args, times: [] }));

// The commands take turns, after one round that fills the file cache.
for (let round = 0; round <= ROUNDS; round++) {
  for (const { args, times } of runs) {
    const start = performance.now();
    execFileSync(process.execPath, args);
    if (round > 0) times.push(performance.now() - start);
  }
}
for (const { name, times } of runs) console.log(`${whole(median(times)).padStart(6)} ms  ${name}`);
