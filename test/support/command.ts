import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { Client } from './client.js';
import { project } from './folder.js';

export interface CommandSetUp {
  cwd?: string;
  env?: Record<string, string>;
  /** For standard input. */
  input?: string;
}

export interface Finished {
  code: number | null;
  stdout: string;
  stderr: string;
}

function start(nodeArguments: string[], { cwd = project, env, input }: CommandSetUp) {
  const child = spawn(process.execPath, nodeArguments, {
    cwd,
    env: { ...process.env, NODE_ENV: undefined, PORT: undefined, ...env },
  });
  if (input !== undefined) child.stdin.end(input);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const finished = once(child, 'close').then(([code]): Finished => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await finished;
  });
  return { child, output, finished };
}

const main = path.join(project, 'dist/cli/main.js');

export function runNode(nodeArguments: string[], setUp: CommandSetUp = {}): Promise<Finished> {
  return start(nodeArguments, setUp).finished;
}

/** Runs the built `pagewright` command to its end. */
export function runCommand(commandArguments: string[], setUp: CommandSetUp = {}): Promise<Finished> {
  return runNode([main, ...commandArguments], setUp);
}

export class RunningServer extends Client {
  constructor(
    origin: string,
    /** All that it has printed so far, on either stream. */
    readonly output: () => string,
    readonly stop: (signal?: NodeJS.Signals) => Promise<Finished>,
    readonly pid: number,
  ) {
    super(origin);
  }
}

/** Runs `pagewright serve` until the test ends. Pass `--port 0` for a free port. */
export async function serveCommand(commandArguments: string[], setUp: CommandSetUp = {}): Promise<RunningServer> {
  const { child, output, finished } = start([main, 'serve', ...commandArguments], setUp);
  const printed = () => output.stdout + output.stderr;
  const origin = await new Promise<string>((resolve, reject) => {
    const look = () => {
      const address = /(http:\/\/[\w.[\]:]+:\d+).*\n/.exec(printed())?.[1];
      if (address) resolve(address);
    };
    child.stdout.on('data', look);
    child.stderr.on('data', look);
    void finished.then(() => reject(new Error(`the server ended before it printed an address:\n${printed()}`)));
  });
  return new RunningServer(
    origin,
    printed,
    (signal = 'SIGTERM') => {
      child.kill(signal);
      return finished;
    },
    child.pid!,
  );
}
