import { createRequire } from 'node:module';
import path from 'node:path';
import { MessageChannel, Worker } from 'node:worker_threads';
import { messageOf, SiteError } from '../../../errors/site-error.js';
import { packagePath } from '../../../files/package-path.js';
import { JobQueue, siteClosing } from './job-queue.js';

const WORKER = packagePath('src/views/xml/output/xslt-worker.js');
const HEAP_MEGABYTES = 1024;

export interface XsltFailure {
  message: string;
  code: string;
  detail: string;
  module?: string | null;
  line?: string | number | null;
}

export type Outcome = { result: string } | { failure: XsltFailure };

interface Job {
  uri: string;
  seconds: number;
  /** Without it, the stylesheet is compiled. */
  input?: { compiled: string; document: string; parameters: Record<string, string> };
  read(uri: string): string | Promise<string>;
  /** Gets each `xsl:message`, and Saxon's warnings. */
  hear(message: string): void;
}

/** One worker, which does one job at a time. */
class XsltThread {
  isAlive = true;
  readonly #worker: Worker;
  readonly #channel = new MessageChannel();
  readonly #signal = new Int32Array(new SharedArrayBuffer(4));
  readonly #loaded = new Map<string, string>();
  #current: { job: Job; start(): void; resolve(outcome: Outcome): void; reject(error: SiteError): void } | undefined;

  constructor(saxonPath: string) {
    const answers = this.#channel.port2;
    this.#worker = new Worker(WORKER, {
      workerData: { saxonPath, answers, signal: this.#signal },
      transferList: [answers],
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES },
    });
    this.#worker.on('message', (message: Outcome | { wants: string } | { says: string } | { started: true }) => {
      if ('started' in message) this.#current?.start();
      else if ('wants' in message) void this.#answer(message.wants);
      else if ('says' in message) this.#current?.job.hear(message.says);
      else this.#current?.resolve(message);
    });
    const fail = (why: string): void => void this.stop(new SiteError('xslt-failed', why));
    this.#worker.on('error', (error) => fail(`the stylesheet stopped: ${messageOf(error)}`));
    this.#worker.on('exit', () => fail('the stylesheet stopped its thread'));
  }

  async run(job: Job): Promise<Outcome> {
    const { uri, seconds, input } = job;
    const tooSlow = `the stylesheet took longer than ${seconds} s to ${input ? 'run' : 'compile'}`;
    const hint = input && 'Look for endless recursion, or raise <limits xslt-seconds="…"/>.';
    let timer: NodeJS.Timeout | undefined;
    // A new thread's start-up does not count against the stylesheet's time limit.
    const start = (): void =>
      void (timer = setTimeout(() => void this.stop(new SiteError('xslt-timeout', tooSlow, { hint })), seconds * 1000));
    this.#worker.ref();
    const compiled = this.#loaded.get(uri) === input?.compiled ? undefined : input?.compiled;
    if (input) this.#loaded.set(uri, input.compiled);
    try {
      return await new Promise<Outcome>((resolve, reject) => {
        this.#current = { job, start, resolve, reject };
        this.#worker.postMessage({ ...input, uri, compiled });
      });
    } finally {
      clearTimeout(timer);
      this.#worker.unref();
      this.#current = undefined;
    }
  }

  async stop(why: SiteError): Promise<void> {
    this.isAlive = false;
    this.#current?.reject(why);
    this.#channel.port1.close();
    await this.#worker.terminate();
  }

  async #answer(uri: string): Promise<void> {
    try {
      this.#channel.port1.postMessage({ text: await this.#current?.job.read(uri) });
    } catch (error) {
      this.#channel.port1.postMessage({ refusal: messageOf(error) });
    }
    Atomics.store(this.#signal, 0, 1);
    Atomics.notify(this.#signal, 0);
  }
}

function findSaxon(siteRoot: string): string {
  for (const from of [path.join(siteRoot, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve('saxon-js');
    } catch {
      continue;
    }
  }
  throw new SiteError('xslt-not-installed', 'XSLT needs an optional package: run npm install saxon-js');
}

/** Threads start when they are needed. There are two, so that one slow stylesheet does not hold up every page. */
export class XsltThreads {
  readonly #turns = new JobQueue('XSLT pages', { running: 2, waiting: 2000 });
  readonly #all = new Set<XsltThread>();
  readonly #idle: XsltThread[] = [];

  constructor(private readonly siteRoot: string) {}

  compilerFiles(): string[] {
    return [findSaxon(this.siteRoot), WORKER];
  }

  run(job: Job): Promise<Outcome> {
    return this.#turns.take(async () => {
      const idle = this.#idle.pop();
      if (idle && !idle.isAlive) this.#all.delete(idle);
      const thread = idle?.isAlive ? idle : new XsltThread(findSaxon(this.siteRoot));
      this.#all.add(thread);
      try {
        return await thread.run(job);
      } finally {
        if (thread.isAlive) this.#idle.push(thread);
        else this.#all.delete(thread);
      }
    });
  }

  async close(): Promise<void> {
    this.#turns.close();
    await Promise.all([...this.#all].map((thread) => thread.stop(siteClosing())));
  }
}
