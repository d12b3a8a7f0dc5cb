import cluster from 'node:cluster';
import { printAddress, listen, stopSignal, type ServeOptions } from '../server/listening.js';

async function serveAlone(site: string, options: ServeOptions): Promise<void> {
  const { ServedSite } = await import('../server/served-site.js');
  const served = await ServedSite.open(site, options);
  try {
    await listen(served.server.http, options);
    const stopped = stopSignal();
    printAddress(served.server.http, served.basePath);
    await stopped;
  } finally {
    await served.stop();
  }
}

/** Resolves once a signal has stopped the server. The primary never loads the site, which keeps it small. */
export async function serve(site: string, options: ServeOptions): Promise<void> {
  process.stdout.on('error', () => undefined);
  if (options.workers === undefined) return serveAlone(site, options);
  if (cluster.isWorker) return (await import('../server/worker.js')).serveAsWorker(site, options);
  const { Primary } = await import('../server/primary.js');
  if (!(await new Primary().run(options.workers, options))) process.exitCode = 1;
}
