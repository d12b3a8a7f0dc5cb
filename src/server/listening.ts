import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { isatty } from 'node:tty';
import { messageOf, SiteError } from '../errors/site-error.js';

export interface Address {
  port: number;
  host: string;
}

export interface ServeOptions extends Address {
  production: boolean;
  logLevel?: string;
  workers?: number;
}

export async function listen(server: Server, { port, host }: Address): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isInUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isInUse ? `port ${port} is in use; choose another with --port` : `cannot listen: ${messageOf(error)}`;
    throw new SiteError('cannot-listen', cause);
  }
}

/** Prints in the log's format, whatever the log's level or file. */
export function printStatus(level: 'info' | 'error', msg: string): void {
  console.log(
    process.stdout.isTTY ? msg : JSON.stringify({ level: level === 'info' ? 30 : 50, time: Date.now(), msg }),
  );
}

export function printAddress(server: Server, basePath: string): void {
  const { address, family, port } = server.address() as AddressInfo;
  printStatus(
    'info',
    `Serving http://${family === 'IPv6' ? `[${address}]` : address}:${port}${basePath}/ with Pagewright`,
  );
}

/** Repeated signals are ignored: a terminal and a wrapper such as npm may each send one. */
export function stopSignal(): Promise<void> {
  const hadTerminal = isatty(1);
  return new Promise((resolve) => {
    process.on('SIGTERM', () => resolve()).on('SIGINT', () => resolve());
    // SIGHUP reopens the log. A closed terminal sends it too, and must not leave a server holding the port.
    process.on('SIGHUP', () => {
      if (hadTerminal && !isatty(1)) resolve();
    });
  });
}
