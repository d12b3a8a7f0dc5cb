import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { logProblem } from '../core/log.js';
import { locateInModule } from '../core/modules/stack-trace.js';
import { messageOf, SiteError } from '../core/site-error.js';
import * as ownExports from '../index.js';
import { LiveSite } from '../site/live-site.js';

export interface ServeOptions {
  port: number;
  host: string;
  production: boolean;
  logLevel?: string;
}

async function listen(server: Server, { port, host }: ServeOptions): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isInUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isInUse ? `port ${port} is in use; choose another with --port` : `cannot listen: ${messageOf(error)}`;
    throw new SiteError('cannot-listen', cause);
  }
}

/** Whatever the log's level or file, whoever started the server is told where it is. */
function announce(server: Server, basePath: string): void {
  const { address, family, port } = server.address() as AddressInfo;
  const url = `http://${family === 'IPv6' ? `[${address}]` : address}:${port}${basePath}/`;
  const msg = `Serving ${url} with Pagewright`;
  console.log(process.stdout.isTTY ? msg : JSON.stringify({ level: 30, time: Date.now(), msg }));
}

/** Resolves once a signal has stopped the server. */
export async function serve(site: string, options: ServeOptions): Promise<void> {
  const live = await LiveSite.open(site, { ...options, ownExports });
  // A promise or a timer that one action forgot must not take the other pages down.
  const logStray = (error: unknown): void => logProblem(live.log, 'error', locateInModule(error, 'stray-error'));
  process.on('unhandledRejection', logStray).on('uncaughtException', logStray);
  process.stdout.on('error', () => undefined);
  const server = createServer(live.handler);
  try {
    await listen(server, options);
    const stopped = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
    announce(server, live.site.foundation.config.basePath);
    await stopped;
    server.close();
  } finally {
    await live.close();
  }
}
