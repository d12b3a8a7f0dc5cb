import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const MAIN = path.join(import.meta.dirname, '../../dist/cli/main.js');

const [SERVER_CORE, LOAD_CORE] = ['0', '1'];
export const BOTH_CORES = `${SERVER_CORE},${LOAD_CORE}`;

const children = [];
process.on('exit', () => children.forEach((child) => child.kill()));

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** The body as it was sent, and its coding. */
export async function bodyAt(url, headers = {}) {
  const [response] = await once(get(url, { agent: false, headers }), 'response');
  return { bytes: Buffer.concat(await response.toArray()), coding: response.headers['content-encoding'] };
}

/** With no Accept-Encoding, as wrk asks. */
export const textAt = async (url) => (await bodyAt(url)).bytes.toString();

const megabytesOf = (pid, field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;

/** A process and all below it: workers, and esbuild's service. */
function familyOf(pid) {
  const { stdout } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
  return [pid, ...(stdout?.match(/\d+/g) ?? []).flatMap(familyOf)];
}

/** User and system time, which Linux gives in hundredths of a second. */
function cpuSecondsOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / 100;
}

/** Starts a Node server on its own core, and times it up to its first answer to `firstPath`. `log` is a file descriptor. */
export async function startServer(argumentsFor, firstPath, { log = 'ignore', cores = SERVER_CORE } = {}) {
  const port = await freePort();
  const started = performance.now();
  const child = spawn('taskset', ['-c', cores, process.execPath, ...argumentsFor(String(port))], {
    stdio: ['ignore', log, 'inherit'],
  });
  children.push(child);
  const origin = `http://127.0.0.1:${port}`;
  while ((await textAt(origin + firstPath).catch(() => undefined)) === undefined) {
    if (child.exitCode !== null) throw new Error('a server ended before it answered');
    await sleep(5);
  }
  const total = (figureOf) => familyOf(child.pid).reduce((sum, pid) => sum + figureOf(pid), 0);
  return {
    origin,
    startMilliseconds: performance.now() - started,
    resident: () => megabytesOf(child.pid, 'VmRSS'),
    peakResident: () => megabytesOf(child.pid, 'VmHWM'),
    familyPeakResident: () => total((pid) => megabytesOf(pid, 'VmHWM')),
    cpuSeconds: () => total(cpuSecondsOf),
    stop: () => child.kill() && once(child, 'exit'),
  };
}

export function startPagewright(site, firstPath, { flags = ['--log-level', 'warn'], ...options } = {}) {
  return startServer((port) => [MAIN, 'serve', site, '--port', port, '--production', ...flags], firstPath, options);
}

/** Requests a second, from wrk on the other core. `script` names a Lua file here that makes up the requests. */
export function load(url, seconds, { script = [], allowsErrors = false, headers = {} } = {}) {
  const [file, ...scriptArguments] = script;
  const scripted = file ? ['-s', path.join(import.meta.dirname, file), url, '--', ...scriptArguments] : [url];
  const headerFlags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const report = execFileSync(
    'taskset',
    ['-c', LOAD_CORE, 'wrk', '-t1', '-c32', '--timeout=10s', `-d${seconds}s`, ...headerFlags, ...scripted],
    {
      encoding: 'utf8',
    },
  );
  if (/Socket errors/.test(report) || (!allowsErrors && /Non-2xx/.test(report)))
    throw new Error(`requests failed:\n${report}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(report)[1]);
}
