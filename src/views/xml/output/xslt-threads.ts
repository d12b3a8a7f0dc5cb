import { createRequire } from 'node:module';
import path from 'node:path';
import { SiteError } from '../../../errors/site-error.js';
import { siteClosing, JobQueue } from './job-queue.js';
import { WORKER, XsltThread, type Job, type Outcome } from './xslt-thread.js';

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
