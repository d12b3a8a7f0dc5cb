import type { RequestListener } from 'node:http';
import { url as debuggerUrl } from 'node:inspector';
import { Worker } from 'node:worker_threads';
import { locateInModule } from '../errors/stack-trace.js';
import { describePlace } from '../errors/source.js';
import { logSettingsOf } from '../logging/setup.js';
import type { LiveSite } from './reload/live-site.js';
import { printStatus } from './listening.js';
import { RequestTable } from './request-table.js';

const BEAT_MILLISECONDS = 100;
/** The key of a global function, which the thread calls through the inspector. */
const LOCATE = 'pagewright.locateRunningCode';

export interface WatchdogData {
  primary: number;
  beats: Int32Array;
  beatMilliseconds: number;
  requests: SharedArrayBuffer;
  locateKey: string;
}

export interface WatchdogSettings {
  limitSeconds: number;
  logFile: string | undefined;
}

function locateRunningCode(): string | undefined {
  const { place } = locateInModule(new Error(), 'worker-stuck');
  return place && describePlace(place);
}

/** Ends this process when its event loop is blocked for too long, or its primary is gone. A thread does the watching. */
export class Watchdog {
  readonly #requests = new RequestTable();
  readonly #beats = new Int32Array(new SharedArrayBuffer(4));
  readonly #thread: Worker;
  #settings: WatchdogSettings | undefined;

  constructor() {
    const workerData: WatchdogData = {
      primary: process.ppid,
      beats: this.#beats,
      beatMilliseconds: BEAT_MILLISECONDS,
      requests: this.#requests.memory,
      locateKey: LOCATE,
    };
    Object.defineProperty(globalThis, Symbol.for(LOCATE), { value: locateRunningCode });
    this.#thread = new Worker(new URL('./watchdog-thread.js', import.meta.url), { workerData, execArgv: [] });
    this.#thread.on('error', (error) => printStatus('error', `a worker's watchdog failed: ${error.message}`)).unref();
  }

  /** Starts to enforce the limit. It follows the configuration through reloads. */
  arm(live: LiveSite): void {
    // A breakpoint blocks the event loop too.
    if (debuggerUrl()) return;
    let site: LiveSite['site'] | undefined;
    const beat = (): void => {
      Atomics.add(this.#beats, 0, 1);
      if (site === live.site) return;
      site = live.site;
      const { actionSeconds, config } = site.environment;
      this.#settings = { limitSeconds: actionSeconds, logFile: logSettingsOf(config).file };
      this.#thread.postMessage(this.#settings);
    };
    beat();
    setInterval(beat, BEAT_MILLISECONDS).unref();
  }

  /** Records each request while it is in flight, so that the log can name the one that blocks. */
  track(handler: RequestListener): RequestListener {
    const requests = this.#requests;
    return (request, response) => {
      const slot = requests.enter(request.method ?? '', request.url ?? '');
      handler(request, response);
      response.on('close', () => {
        if (response.writableEnded) return requests.release(slot);
        // The client has left, but the actions run on.
        setTimeout(() => requests.release(slot), (this.#settings?.limitSeconds ?? 0) * 1000).unref();
      });
    };
  }
}
