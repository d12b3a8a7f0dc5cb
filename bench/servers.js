import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { createServer } from 'node:net';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const [SERVER_CORE, LOAD_CORE] = ['0', '1'];

const children = [];
process.on('exit', () => children.forEach((child) => child.kill()));

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** With no Accept-Encoding, as wrk asks. */
export async function textAt(url) {
  const [response] = await once(get(url, { agent: false }), 'response');
  return Buffer.concat(await response.toArray()).toString();
}

/** Starts a Node server on its own core, and times it up to its first answer to `firstPath`. */
export async function startServer(argumentsFor, firstPath) {
  const port = await freePort();
  const started = performance.now();
  const child = spawn('taskset', ['-c', SERVER_CORE, process.execPath, ...argumentsFor(String(port))], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  children.push(child);
  const origin = `http://127.0.0.1:${port}`;
  while ((await textAt(origin + firstPath).catch(() => undefined)) === undefined) {
    if (child.exitCode !== null) throw new Error('a server ended before it answered');
    await sleep(5);
  }
  const megabytes = (field) =>
    Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024;
  return {
    origin,
    startMilliseconds: performance.now() - started,
    resident: () => megabytes('VmRSS'),
    peakResident: () => megabytes('VmHWM'),
    stop: () => child.kill() && once(child, 'exit'),
  };
}

export function startPagewright(site, firstPath) {
  const main = path.join(import.meta.dirname, '../dist/cli/main.js');
  return startServer((port) => [main, 'serve', site, '--port', port, '--production', '--log-level', 'warn'], firstPath);
}

/** Requests a second, from wrk on the other core. `script` names a Lua file here that makes up the requests. */
export function load(url, seconds, { script = [], allowsErrors = false } = {}) {
  const [file, ...scriptArguments] = script;
  const scripted = file ? ['-s', path.join(import.meta.dirname, file), url, '--', ...scriptArguments] : [url];
  const report = execFileSync(
    'taskset',
    ['-c', LOAD_CORE, 'wrk', '-t1', '-c32', '--timeout=10s', `-d${seconds}s`, ...scripted],
    {
      encoding: 'utf8',
    },
  );
  if (/Socket errors/.test(report) || (!allowsErrors && /Non-2xx/.test(report)))
    throw new Error(`requests failed:\n${report}`);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(report)[1]);
}
