import type { Socket } from 'node:net';
import { logProblem } from '../logging/log.js';
import { fullReport } from '../errors/stack-trace.js';
import { SiteError } from '../errors/site-error.js';
import type { GatherMetrics } from '../http/prometheus-metrics.js';
import { setWriteAnnouncer } from '../content/stores/file-store.js';
import type { SiteConfig } from '../config/site-config.js';
import { reopenLogFiles } from '../logging/site-log.js';
import { stopSignal, type ServeOptions } from './listening.js';
import { ServedSite } from './served-site.js';
import { Watchdog } from './watchdog.js';
import { NEEDS_CONFIG, type ToPrimary, type ToWorker } from './worker-messages.js';

const send = (message: ToPrimary): Promise<unknown> => new Promise((sent) => process.send?.(message, sent));

/** Makes a write to a folder wait until the other workers can see it, and shows theirs to this one. */
function shareWrites(served: () => ServedSite | undefined): void {
  const sharing = new Map<number, () => void>();
  let lastId = 0;
  setWriteAnnouncer(
    (path) =>
      new Promise<void>((resolve) => {
        sharing.set(++lastId, resolve);
        void send({ kind: 'share-write', id: lastId, path });
      }),
  );
  process.on('message', (message: ToWorker) => {
    if (message.kind === 'write-shared') {
      sharing.get(message.id)?.();
      sharing.delete(message.id);
    } else if (message.kind === 'see-write') {
      const live = served()?.live;
      try {
        live?.site.environment.files.wrote(message.path);
      } catch (error) {
        if (live) logProblem(live.log, 'error', error);
      }
      void send({ kind: 'write-seen', id: message.id });
    }
  });
}

/** A worker that is replaced in the middle of a deploy must not start without the configuration. */
function vetConfig({ file }: SiteConfig): void {
  if (file) return void send({ kind: 'configured' });
  if (process.env[NEEDS_CONFIG]) throw new SiteError('config-not-found', 'the configuration file is gone');
}

/** Serves the connections that the primary hands over. */
export async function serveAsWorker(site: string, options: ServeOptions): Promise<void> {
  const scrapes = new Map<number, (snapshots: Awaited<ReturnType<GatherMetrics>>) => void>();
  let lastScrape = 0;
  const gatherMetrics: GatherMetrics = () =>
    new Promise((resolve) => {
      scrapes.set(++lastScrape, resolve);
      void send({ kind: 'gather-metrics', id: lastScrape });
    });

  const watchdog = new Watchdog();
  let served: ServedSite | undefined;
  // Before the site opens, since a startup action may write.
  shareWrites(() => served);
  process.on('message', (message: ToWorker) => message.kind === 'reopen-log' && reopenLogFiles());
  try {
    served = await ServedSite.open(site, { ...options, gatherMetrics, vetConfig }, (handler) =>
      watchdog.track(handler),
    );
  } catch (error) {
    process.exitCode = 1;
    return void (await send({ kind: 'failed', report: fullReport(error) }));
  }
  const { server, live, basePath } = served;
  watchdog.arm(live);
  // Node's HTTP server starts enforcing `headersTimeout` and `requestTimeout` on this event.
  server.http.emit('listening');

  function accept(id: number, socket: Socket | undefined): void {
    void send({ kind: 'accepted', id });
    if (socket) server.http.emit('connection', Object.assign(socket, { allowHalfOpen: true }));
  }

  async function sendMetrics(id: number): Promise<void> {
    await send({ kind: 'metrics', id, snapshot: (await live.metrics?.snapshot()) ?? [] });
  }

  await new Promise<void>((stop) => {
    process.on('message', (message: ToWorker, socket) => {
      if (message.kind === 'connection') accept(message.id, socket as Socket | undefined);
      else if (message.kind === 'stop') stop();
      else if (message.kind === 'send-metrics') void sendMetrics(message.id);
      else if (message.kind === 'all-metrics') {
        scrapes.get(message.id)?.(message.snapshots);
        scrapes.delete(message.id);
      }
    });
    // The primary answers with `stop`, after the last connection that it has sent here.
    void stopSignal().then(() => send({ kind: 'leaving' }));
    void send({ kind: 'ready', basePath });
  });
  await served.stop();
}
