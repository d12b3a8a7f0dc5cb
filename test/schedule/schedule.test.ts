import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { pino } from 'pino';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { RedisRunStore } from '../../src/schedule/redis-run-store.js';
import { ScheduledAction } from '../../src/schedule/scheduled-action.js';
import { SqliteRunStore } from '../../src/schedule/sqlite-run-store.js';
import { Timetable } from '../../src/schedule/timetable.js';
import { RedisConnection } from '../../src/sessions/redis-connection.js';
import { XmlElement } from '../../src/xml/xml-element.js';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { mailServer } from '../support/mail-server.js';
import { startRedis } from '../support/redis.js';
import { configWith, serveFolder, siteWith } from '../support/site.js';

const PATIENT = { timeout: 20_000 };
const timetable = (cron: string, zone = 'UTC') => new Timetable(new XmlElement('scheduled-action', { cron }), zone);

/** A site whose action notes each run in a shared folder, and does not end while that has a file named `hold`. */
function tickingSite(more = '') {
  const shared = folderWith({});
  const config = (extra = '') =>
    configWith(`${more}${extra}<scheduled-action name="Tick" cron="* * * * * *" folder="${shared}"/>`);
  const files = {
    ...config(),
    'actions/Tick.ts': `import { appendFileSync, existsSync } from 'node:fs';
      export default async ({ configuration }) => {
        const folder = configuration.getAttribute('folder');
        appendFileSync(folder + '/runs', process.pid + '\\n');
        while (existsSync(folder + '/hold')) await new Promise((done) => setTimeout(done, 20));
      }`,
  };
  const file = path.join(shared, 'runs');
  return {
    files,
    config,
    pids: () => (existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n').map(Number) : []),
    hold: () => writeFiles(shared, { hold: '' }),
    release: () => rmSync(path.join(shared, 'hold')),
  };
}

const skipsIn = (output: string) => output.split('was skipped').length - 1;

describe.each(['workers', 'machines'])('on several %s', (kind) => {
  test('a run happens once, never overlaps, and the schedule outlives a crash', async (t) => {
    const redis = kind === 'machines' ? await startRedis(t) : undefined;
    const site = tickingSite(`${redis ? `<session-store url="${redis.url}"/>` : ''}<limits action-seconds="2"/>`);
    const folders = redis ? [folderWith(site.files), folderWith(site.files)] : [folderWith(site.files)];
    const start = Date.now();
    const servers = await Promise.all(
      folders.map((folder) => serveCommand([folder, '--port', '0', ...(redis ? [] : ['--workers', '3'])])),
    );
    const output = () => servers.map((server) => server.output()).join('');
    await expect.poll(() => site.pids().length, PATIENT).toBeGreaterThanOrEqual(3);
    site.hold();
    await expect.poll(() => output().match(/was skipped/g)?.length, PATIENT).toBeGreaterThan(skipsIn(output()) + 1);
    const held = site.pids();
    // Longer than both `action-seconds` and the lease.
    await expect.poll(() => skipsIn(output()), PATIENT).toBeGreaterThan(skipsIn(output()) + 2);
    expect(await runCommand(['run', 'Tick', '--site', folders.at(-1)!])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is running already'),
    });
    expect(site.pids()).toEqual(held);
    // Each second was claimed once at most, and then was either run or skipped.
    expect(held.length + skipsIn(output())).toBeLessThanOrEqual(Math.ceil((Date.now() - start) / 1000));

    process.kill(held.at(-1)!, 'SIGKILL');
    site.release();
    await expect.poll(() => site.pids().length, PATIENT).toBeGreaterThan(held.length);
  });
});

test('a run outlives a reload, and the new configuration waits for it', async () => {
  const ticking = tickingSite();
  ticking.hold();
  const site = await siteWith(ticking.files);
  await expect.poll(ticking.pids, PATIENT).toHaveLength(1);
  site.write(ticking.config('<name>New</name>'));
  await expect.poll(() => site.logText, PATIENT).toMatch(/reloaded[^]*was skipped/);
  expect(ticking.pids()).toHaveLength(1);
  ticking.release();
  await expect.poll(() => ticking.pids().length, PATIENT).toBeGreaterThan(1);
});

test('no run starts beside one whose data folder was removed', async () => {
  const site = tickingSite();
  const folder = folderWith(site.files);
  site.hold();
  const server = await serveCommand([folder, '--port', '0', '--workers', '2']);
  await expect.poll(() => site.pids().length, PATIENT).toBe(1);
  rmSync(path.join(folder, 'data'), { recursive: true, maxRetries: 5 });
  const byHand = runCommand(['run', 'Tick'], { cwd: folder });
  await expect.poll(() => skipsIn(server.output()), PATIENT).toBeGreaterThan(skipsIn(server.output()) + 2);
  const runs = site.pids().length;
  site.release();
  await byHand;
  expect(runs).toBe(1);
});

test('while Redis is down nothing runs, and afterwards the schedule goes on', async (t) => {
  const redis = await startRedis(t);
  await redis.stop();
  const ticking = tickingSite(`<session-store url="${redis.url}"/>`);
  const site = await serveFolder(folderWith(ticking.files));
  await expect.poll(() => site.logText, PATIENT).toContain('"Tick" has to wait');
  expect(ticking.pids()).toEqual([]);
  await redis.start();
  await expect.poll(() => ticking.pids().length, PATIENT).toBeGreaterThan(0);
});

test('a run keeps its lock when Redis comes back without it', async (t) => {
  const redis = await startRedis(t);
  const log = pino({ level: 'silent' });
  const [running, due] = [1, 2].map(
    () => new RedisRunStore(new RedisConnection(new URL(redis.url), log), { siteId: 'site', blockingSeconds: 30, log }),
  );
  onTestFinished(async () => void (await Promise.all([running.close(), due.close()])));
  await expect.poll(() => running.claim('A', 1), PATIENT).toBe(true);
  const unlock = await running.lock('A');
  await redis.stop();
  await expect(due.claim('A', 2)).rejects.toThrow();
  await redis.start();
  await expect.poll(() => due.claim('A', 2), PATIENT).toBe(true);
  await redis.call('DEL', 'pagewright:schedule:1:site:lock:A');
  expect(await due.lock('A')).toBeUndefined();
  await unlock!();
});

test('an action has the services and mail, and runs again after it has failed', async () => {
  const server = await mailServer();
  const site = await siteWith({
    ...configWith(`<site-url>https://club.example</site-url><mail url="${server.url}" from="a@example.org"/>
      <service name="counter" module="Counter"/><scheduled-action name="Remind" cron="* * * * * *"/>`),
    'services/Counter.ts': 'export default () => ({ runs: 0 })',
    'templates/remind.txt': '$urlUtilities.absolute("/outings/")',
    'actions/Remind.ts': `export default async ({ context, mail }) => {
      if (++context.get('counter').runs === 1) throw new Error('not yet');
      await mail.send({ to: 'b@example.org', subject: 'Soon', template: 'remind' });
    }`,
  });
  await expect.poll(() => server.received[0]?.text?.trim(), PATIENT).toBe('https://club.example/outings/');
  expect(site.logText).toMatch(/actions\/Remind.ts:2.*not yet/);
});

test('`run` runs an action now, with its settings, and exits with 1 if it fails', async () => {
  const cwd = folderWith({
    ...configWith('<scheduled-action name="Tidy" cron="0 3 * * *" days="30"/>'),
    'actions/Tidy.ts': `export default ({ syslog, configuration }) => syslog.info(configuration.getAttribute('days'))`,
    'actions/Fail.ts': `export default () => { throw new Error('no luck'); }`,
  });
  const [tidy, fail, misspelt] = await Promise.all(
    ['Tidy', 'Fail', 'Tidi'].map((name) => runCommand(['run', name], { cwd })),
  );
  expect(tidy).toMatchObject({ code: 0, stderr: '30\n' });
  expect(fail).toMatchObject({ code: 1, stderr: expect.stringContaining('no luck') });
  expect(misspelt).toMatchObject({ code: 1, stderr: expect.stringContaining('Did you mean "Tidy"?') });
});

test.each(['3:00', '0 3 * *', '0 25 * * *', '0 0 31 2 *', '@reboot', '2030-01-01T00:00:00'])(
  'the schedule "%s" is refused at the start',
  async (cron) => {
    const starting = siteWith(configWith(`<scheduled-action name="Tidy" cron="${cron}"/>`));
    await expect(starting).rejects.toMatchObject({ code: 'invalid-cron', place: expect.anything() });
  },
);

test('`check` names a wrong schedule and a missing action', async () => {
  const check = async (cron: string) =>
    (await runCommand(['check', folderWith(configWith(`<scheduled-action name="Tidy" cron="${cron}"/>`))])).stdout;
  expect(await check('nightly')).toMatch(/config.xml:2.*invalid-cron/);
  expect(await check('@daily')).toMatch(/config.xml:2.*action-not-found/);
});

test('the last time and the next agree, around every change of summer time', () => {
  const changes = ['2027-03-28T01:00Z', '2027-10-31T01:00Z', '2027-03-14T07:00Z', '2027-11-07T06:00Z'].map(Date.parse);
  const crons = fc.constantFrom('30 2 * * *', '30 1,2 * * *', '*/20 * * * *', '0 * * * *', '0 3 * * *');
  const zones = fc.constantFrom('Europe/Berlin', 'America/New_York');
  const offsets = fc.integer({ min: -7_200_000, max: 7_200_000 });
  fc.assert(
    fc.property(crons, zones, fc.constantFrom(...changes), offsets, (cron, zone, change, offset) => {
      const times = timetable(cron, zone);
      const next = times.firstAfter(change + offset);
      expect([times.lastUntil(next), times.lastUntil(next + 999)]).toEqual([next, next]);
      expect(times.firstAfter(times.lastUntil(change + offset))).toBe(next);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a lock keeps out others again once its folder has been removed', async () => {
  const folder = path.join(folderWith({}), 'data');
  const [first, second] = [new SqliteRunStore(folder), new SqliteRunStore(folder)];
  onTestFinished(async () => void (await Promise.all([first.close(), second.close()])));
  await (await first.lock('A'))!();
  rmSync(folder, { recursive: true });
  const unlock = await first.lock('A');
  expect([await first.lock('A'), await second.lock('A')]).toEqual([undefined, undefined]);
  await unlock!();
  expect(await second.lock('A')).toBeTypeOf('function');
});

describe('with a clock that the test sets', () => {
  function clockwork(cron: string, zone?: string) {
    vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'] });
    const store = new SqliteRunStore(folderWith({}));
    const runs: string[] = [];
    const run = async () => void runs.push(new Date().toISOString().slice(5, 16));
    let action: ScheduledAction | undefined;
    onTestFinished(async () => {
      await action?.stop();
      await store.close();
      vi.useRealTimers();
    });
    const visit = async (...times: string[]) => {
      for (const time of times) {
        vi.setSystemTime(new Date(`2027-${time}Z`));
        await vi.advanceTimersByTimeAsync(2000);
        await sleep(0);
      }
    };
    const restartAt = async (time: string, newCron = cron) => {
      await action?.stop();
      vi.setSystemTime(new Date(`2027-${time}Z`));
      action = new ScheduledAction('A', [timetable(newCron, zone)], { store, run, log: pino({ level: 'silent' }) });
      action.start();
      await visit(time);
    };
    return { runs, visit, restartAt };
  }

  test('a time that summer time skips or repeats runs once, in the zone', async () => {
    const { runs, visit, restartAt } = clockwork('30 2 * * *', 'Europe/Berlin');
    await restartAt('03-28T00:00');
    await visit('03-28T00:30', '03-28T01:00', '03-28T01:30', '10-31T00:00', '10-31T00:30', '10-31T01:30');
    expect(runs).toEqual(['03-28T01:00', '10-31T00:30']);
  });

  test('a clock that is set back repeats nothing, and one that was far ahead blocks nothing', async () => {
    const { runs, visit, restartAt } = clockwork('0 3 * * *');
    await restartAt('01-01T02:59');
    await visit('01-01T03:00', '01-01T02:50', '01-01T03:00', '12-01T03:00', '01-02T02:00', '01-02T03:00');
    expect(runs).toEqual(['01-01T03:00', '12-01T03:00', '01-02T03:00']);
  });

  test('a missed run is made up for within the hour, but not by a new or changed schedule', async () => {
    const { runs, visit, restartAt } = clockwork('0 3 * * *');
    await restartAt('01-01T03:10');
    await visit('01-02T03:00');
    for (const time of ['01-02T03:05', '01-05T03:20', '01-05T03:30', '01-06T04:01']) await restartAt(time);
    await restartAt('01-06T05:10', '0 5 * * *');
    expect(runs).toEqual(['01-02T03:00', '01-05T03:20']);
  });
});
