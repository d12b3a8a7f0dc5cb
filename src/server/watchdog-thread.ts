import { appendFileSync, writeSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { parentPort, workerData } from 'node:worker_threads';
import { RequestTable } from './request-table.js';
import type { WatchdogData, WatchdogSettings } from './watchdog.js';

const LOCATE_MILLISECONDS = 300;
const MAX_NAMED = 20;
const STDOUT = 1;

const { primary, beats, beatMilliseconds, requests, locateKey } = workerData as WatchdogData;

/** The inspector interrupts running JavaScript. It gets no answer during a native call, such as `execSync`. */
async function blockedAt(): Promise<string | undefined> {
  const session = new Session();
  session.connectToMainThread();
  const expression = `globalThis[Symbol.for(${JSON.stringify(locateKey)})]()`;
  const answer = await Promise.race([session.post('Runtime.evaluate', { expression }), sleep(LOCATE_MILLISECONDS)]);
  return answer?.result.value as string | undefined;
}

function nameSuspects(suspects: string[]): string {
  if (suspects.length <= 1) return suspects[0] ?? 'code outside any request';
  const rest = suspects.length > MAX_NAMED ? ` and ${suspects.length - MAX_NAMED} more` : '';
  return `one of ${suspects.slice(0, MAX_NAMED).join(', ')}${rest}`;
}

/** Writes directly, because the logger and a thread's `console` both need the main thread. */
async function report({ limitSeconds, logFile }: WatchdogSettings): Promise<void> {
  const suspects = new RequestTable(requests).suspects();
  const place = await blockedAt().catch(() => undefined);
  const cause = `${nameSuspects(suspects)} blocked a worker for more than ${limitSeconds} s${place ? ` at ${place}` : ''}`;
  const msg = `${cause}; the worker is ended`;
  const line = JSON.stringify({ level: 50, time: Date.now(), code: 'worker-stuck', msg });
  try {
    if (logFile) appendFileSync(logFile, `${line}\n`);
  } finally {
    writeSync(STDOUT, `${isatty(STDOUT) ? msg : line}\n`);
  }
}

let settings: WatchdogSettings | undefined;
parentPort?.on('message', (message: WatchdogSettings) => (settings = message));

// Missed beats are counted, not timed, so a machine that was suspended does not look stuck.
for (let seen = 0, missed = 0; process.ppid === primary;) {
  await sleep(beatMilliseconds);
  const count = Atomics.load(beats, 0);
  missed = count === seen && settings ? missed + 1 : 0;
  seen = count;
  if (settings && (missed - 1) * beatMilliseconds > settings.limitSeconds * 1000) {
    await report(settings).catch(() => undefined);
    break;
  }
}
process.kill(process.pid, 'SIGKILL');
