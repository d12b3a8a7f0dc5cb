import { once } from 'node:events';
import { rmSync } from 'node:fs';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import * as ownExports from '../../src/index.js';
import { LiveSite } from '../../src/server/reload/live-site.js';
import { Client } from './client.js';
import { folderWith, writeFiles, type Files } from './folder.js';

export interface SiteSetUp {
  production?: boolean;
  /** A site to start from, such as `example-site`. */
  from?: string;
}

export class TestSite extends Client {
  constructor(
    origin: string,
    readonly folder: string,
    /** The entries that were logged, as pino wrote them. */
    readonly log: Record<string, unknown>[],
    readonly close: () => Promise<void>,
    private readonly live: LiveSite,
  ) {
    super(origin);
  }

  get logText(): string {
    return this.log.map((entry) => entry.msg).join('\n');
  }

  /** Someone else, with no cookies yet. */
  visitor(): Client {
    return new Client(this.origin);
  }

  /** Wait for the change to show with `expect.poll`. */
  write(files: Files): void {
    writeFiles(this.folder, files);
  }

  /** Shows at once, without the watcher. `changed` may also name files that were removed. */
  writeNow(files: Files, changed = Object.keys(files)): void {
    this.write(files);
    for (const name of changed) this.live.site.environment.files.wrote(path.join(this.folder, name));
  }

  remove(name: string): void {
    rmSync(path.join(this.folder, name), { recursive: true });
  }
}

/** Serves a folder over real HTTP until the test ends. */
export async function serveFolder(folder: string, { production = false }: SiteSetUp = {}): Promise<TestSite> {
  const log: Record<string, unknown>[] = [];
  const logTo = { write: (line: string) => void log.push(JSON.parse(line)) };
  const site = await LiveSite.open(folder, { production, logTo, ownExports });
  const server = http.createServer(site.handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = async () => {
    server.close().closeAllConnections();
    await site.close();
  };
  onTestFinished(close);
  return new TestSite(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, folder, log, close, site);
}

export function siteWith(files: Files, setUp: SiteSetUp = {}): Promise<TestSite> {
  return serveFolder(folderWith(files, setUp.from), setUp);
}

/** The files of a site whose `/index.<type>` is this template. */
export const pageWith = (template: string, type = 'html'): Files => ({
  'pages/index.xml': '<page/>',
  [`templates/basic.${type}`]: template,
});

export const configWith = (elements: string): Files => ({ 'config.xml': `<jpublish>\n${elements}\n</jpublish>` });
