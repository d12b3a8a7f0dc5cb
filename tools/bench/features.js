// Times each feature at its usual size and at ten times that, and prints a Markdown table. Needs Linux.
// Usage: node tools/bench/features.js [pattern]. The pattern picks by subject and interface, as in 'blog serve|check'.
// SCALE=10 multiplies every size. POSTGRES_URL names a scratch database, and adds the writes to PostgreSQL.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MEMBERS } from './features/members.js';
import { POSTS } from './features/posts.js';
import { pagewright, Visitor, writeFiles } from './features/sites.js';
import { VIEWS } from './features/views.js';
import { WRITES } from './features/writes.js';
import { median, whole } from './measure.js';
import { startPagewright, startServer } from './servers.js';

const picked = new RegExp(process.argv[2] ?? '');
const SCALE = Number(process.env.SCALE ?? 1);
/** Every site has this file, which needs no index. */
const SMALL_FILE = '/small.txt';
const ROUNDS = { least: 5, most: 200, milliseconds: 500 };

async function millisecondsOf(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** What a subject's `visit` measures with. Each piece of work asserts that its answer is right. */
function timersFor(origin, record) {
  return {
    /** The median of several rounds. `prepare` runs before each, and is not timed. */
    async time(row, work, prepare) {
      const times = [];
      const end = performance.now() + ROUNDS.milliseconds;
      for (let round = 0; round < ROUNDS.least || (round < ROUNDS.most && performance.now() < end); round++) {
        await prepare?.(round);
        times.push(await millisecondsOf(() => work(round)));
      }
      record(row, median(times));
    },
    /** For what happens once, such as building an index. Another visitor asks for a small file meanwhile. */
    async timeFirst(row, work) {
      const other = new Visitor(origin);
      let isDone = false;
      const working = millisecondsOf(work).finally(() => (isDone = true));
      let longest = 0;
      while (!isDone) {
        longest = Math.max(longest, await millisecondsOf(() => other.expect(SMALL_FILE, 'small')));
        await Promise.race([working, sleep(20)]);
      }
      record(row, await working);
      record("another visitor's longest wait", longest);
    },
  };
}

async function visit(subject, { site, size, record }, starting) {
  const server = await starting;
  try {
    await subject.visit({ site, size, visitor: new Visitor(server.origin), ...timersFor(server.origin, record) });
  } finally {
    await server.stop();
  }
}

const embedded = path.join(import.meta.dirname, 'features/embedded.js');

/** Each applies to the subjects that have the member that it `needs`. */
const INTERFACES = {
  serve: { needs: 'visit', run: (subject, run) => visit(subject, run, startPagewright(run.site, SMALL_FILE)) },
  createSite: {
    needs: 'visit',
    run: (subject, run) =>
      visit(
        subject,
        run,
        startServer((port) => [embedded, run.site, port], SMALL_FILE),
      ),
  },
  build: {
    needs: 'expectBuilt',
    async run(subject, { site, size, record }) {
      const out = path.join(site, '../out');
      record('`build`', await millisecondsOf(() => pagewright(['build', site, '--out', out])));
      subject.expectBuilt((name) => readFileSync(path.join(out, name), 'utf8'), size);
    },
  },
  check: {
    needs: 'isChecked',
    async run(_subject, { site, record }) {
      writeFiles(site, { 'pages/mistake.xml': '<page><template>misspelt</template></page>' });
      const check = () => assert.match(pagewright(['check', site], { status: 1 }), /misspelt[^]*\b1 error/);
      record('`check`', await millisecondsOf(check));
    },
  },
  import: {
    needs: 'expectImported',
    async run(subject, { site, size, record }) {
      const out = path.join(site, '../out');
      record('`import`', await millisecondsOf(() => pagewright(['import', site, out])));
      subject.expectImported((name) => readFileSync(path.join(out, name), 'utf8'), size);
    },
  },
};

/** Milliseconds by row. Each run has a site of its own, since many change it. */
async function measure(subject, run, size) {
  const top = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));
  const site = path.join(top, 'site');
  const times = new Map();
  try {
    writeFiles(site, { [`static${SMALL_FILE}`]: 'small' });
    await subject.write(site, size);
    await run(subject, { site, size, record: (row, time) => times.set(row, Math.max(time, times.get(row) ?? 0)) });
  } finally {
    rmSync(top, { recursive: true });
  }
  return times;
}

const shown = (time) => (time < 10 ? time.toFixed(1) : whole(time));

console.log('| milliseconds | usual size | ten times | `createSite`: usual | ten times |\n|---|--:|--:|--:|--:|');
for (const subject of [...MEMBERS, ...POSTS, ...VIEWS, ...WRITES]) {
  const sizes = [subject.size * SCALE, subject.size * SCALE * 10];
  const rows = new Map();
  for (const [name, { needs, run }] of Object.entries(INTERFACES)) {
    if (!subject[needs] || !picked.test(`${subject.name} ${name}`)) continue;
    for (const [column, size] of sizes.entries()) {
      for (const [row, time] of await measure(subject, run, size)) {
        if (!rows.has(row)) rows.set(row, ['', '', '', '']);
        rows.get(row)[column + (name === 'createSite' ? 2 : 0)] = shown(time);
      }
    }
  }
  if (rows.size > 0) console.log(`| **${subject.name}**: ${subject.unit} | ${sizes.map(whole).join(' | ')} | | |`);
  for (const [row, cells] of rows) console.log(`| ${row} | ${cells.join(' | ')} |`);
}
