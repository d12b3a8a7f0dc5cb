import { createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MetricsSnapshot } from '../http/prometheus-metrics.js';
import { printAddress, listen, stopSignal, printStatus, type Address } from './listening.js';
import { WorkerProcess, type WorkerPool } from './worker-process.js';

const [SHORTEST_PAUSE, LONGEST_PAUSE] = [100, 5000];
/** A worker that exits after this much uptime is not in a crash loop. */
const STABLE_UPTIME_MILLISECONDS = 10_000;
const MAX_WAITING = 1000;
const WAIT_MILLISECONDS = 10_000;

/**
 * Owns the port, and keeps a number of workers alive behind it. Node's own sharing of a port would lose a connection
 * that it hands to a dying worker, and close the port with the last of them.
 */
export class Primary implements WorkerPool {
  readonly #server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) =>
    this.dispatch(socket.on('error', () => undefined)),
  );
  readonly #workers = new Map<number, WorkerProcess>();
  /** Connections that came while no worker was serving. */
  readonly #waiting = new Map<Socket, NodeJS.Timeout>();
  #turn = 0;
  #isStopping = false;

  /** Resolves to true on success, once a signal or a failed start has ended every worker. */
  async run(count: number, address: Address): Promise<boolean> {
    await listen(this.#server, address);
    this.#server.on('error', (error) => printStatus('error', `a connection was not accepted: ${error.message}`));
    process.on('SIGHUP', () => this.#workers.forEach((worker) => worker.reopenLog()));
    const signalled = stopSignal().then(() => undefined);
    const failure = await Promise.race([signalled, this.#startAll(count).then((failed) => failed ?? signalled)]);
    this.#isStopping = true;
    this.#server.close();
    if (failure) console.error(failure);
    const workers = [...this.#workers.values()];
    const serving = workers.filter((worker) => worker.isServing);
    for (const worker of workers) worker.stop();
    await Promise.all(workers.map((worker) => worker.ended));
    const ends = await Promise.all(serving.map((worker) => worker.ended));
    return !failure && ends.every((end) => end === 'status 0');
  }

  dispatch(socket: Socket): void {
    const serving = [...this.#workers.values()].filter((worker) => worker.isServing);
    const responsive = serving.filter((worker) => !worker.isLagging);
    const candidates = responsive.length > 0 ? responsive : serving;
    const shortest = Math.min(...candidates.map((worker) => worker.backlog));
    const free = candidates.filter((worker) => worker.backlog === shortest);
    const next = free[this.#turn++ % free.length];
    if (next) return next.offer(socket);
    if (this.#isStopping || this.#waiting.size >= MAX_WAITING) return void socket.destroy();
    const giveUp = (): boolean => this.#waiting.delete(socket.destroy());
    this.#waiting.set(socket, setTimeout(giveUp, WAIT_MILLISECONDS));
  }

  async shareWrite(path: string, writer: WorkerProcess): Promise<void> {
    const others = [...this.#workers.values()].filter((worker) => worker !== writer);
    await Promise.all(others.map((worker) => worker.seeWrite(path)));
  }

  gatherMetrics(): Promise<[number, MetricsSnapshot][]> {
    const serving = [...this.#workers].filter(([, worker]) => worker.isServing);
    return Promise.all(
      serving.map(async ([number, worker]): Promise<[number, MetricsSnapshot]> => [number, await worker.metrics()]),
    );
  }

  /**
   * The first worker starts alone, so its startup actions finish before the others run. Returns the failure, if any.
   */
  async #startAll(count: number): Promise<string | undefined> {
    const numbers = Array.from({ length: count }, (_, index) => index + 1);
    let basePath: string | undefined;
    for (const group of [numbers.slice(0, 1), numbers.slice(1)]) {
      for (const worker of group.map((number) => this.#start(number))) {
        basePath = await worker.started;
        if (this.#isStopping) return undefined;
        if (basePath === undefined) return worker.failure ?? `a worker ended as it started (${await worker.ended})`;
      }
    }
    printAddress(this.#server, basePath ?? '');
    for (const [number, worker] of this.#workers) void this.#keepAlive(number, worker);
    return undefined;
  }

  #start(number: number): WorkerProcess {
    const worker = new WorkerProcess(this);
    this.#workers.set(number, worker);
    void worker.started.then(() => {
      if (!worker.isServing) return;
      for (const [socket, timer] of [...this.#waiting]) {
        clearTimeout(timer);
        this.#waiting.delete(socket);
        this.dispatch(socket);
      }
    });
    return worker;
  }

  async #keepAlive(number: number, first: WorkerProcess): Promise<void> {
    for (let worker = first, pause = 0; ; worker = this.#start(number)) {
      const born = performance.now();
      const [end] = await Promise.all([worker.ended, worker.started]);
      if (this.#isStopping) return;
      const wasSteady = !worker.failure && performance.now() - born > STABLE_UPTIME_MILLISECONDS;
      pause = wasSteady ? SHORTEST_PAUSE : Math.min(Math.max(pause * 2, SHORTEST_PAUSE), LONGEST_PAUSE);
      const cause = worker.failure ? `\n${worker.failure}` : '';
      printStatus('error', `worker ${number} ended (${end}); another starts in ${pause} ms${cause}`);
      await sleep(pause);
      if (this.#isStopping) return;
    }
  }
}
