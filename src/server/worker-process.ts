import cluster from 'node:cluster';
import type { Socket } from 'node:net';
import { waitAtMost } from '../modules/timeout.js';
import type { MetricsSnapshot } from '../http/prometheus-metrics.js';
import { NEEDS_CONFIG, STOP_SECONDS, type ToPrimary, type ToWorker } from './worker-messages.js';

const METRICS_SECONDS = 2;
/** A worker that takes longer than this to acknowledge a message is probably blocked. */
const LAG_SECONDS = 1;

export interface WorkerPool {
  dispatch(socket: Socket): void;
  shareWrite(path: string, writer: WorkerProcess): Promise<void>;
  gatherMetrics(): Promise<[worker: number, snapshot: MetricsSnapshot][]>;
}

/** The primary's handle to one worker process. */
export class WorkerProcess {
  /** The site's base path once it is served, or undefined if the worker ended first. */
  readonly started: Promise<string | undefined>;
  /** How it ended: `status 0`, or the like, or a signal's name. */
  readonly ended: Promise<string>;
  /** Why the site did not start. */
  failure: string | undefined;
  #state: 'starting' | 'serving' | 'leaving' | 'gone' = 'starting';
  readonly #worker = cluster.fork();
  /** Sockets sent but not yet acknowledged, so they can go to another worker if this one dies. */
  readonly #offered = new Map<number, Socket>();
  readonly #scrapes = new Map<number, (snapshot: MetricsSnapshot) => void>();
  readonly #unseenWrites = new Map<number, () => void>();
  /** When it was first sent something that it has to acknowledge, since it was last heard from. */
  #silentSince: number | undefined;
  #lastId = 0;

  constructor(private readonly pool: WorkerPool) {
    const worker = this.#worker;
    const disconnected = new Promise((resolve) => worker.once('disconnect', resolve));
    this.ended = new Promise((resolve) => {
      worker.once('exit', (code, signal) => resolve(signal || `status ${code}`));
      worker.on('error', (error) => worker.process.pid === undefined && resolve(error.message));
    });
    this.started = new Promise((resolve) => {
      worker.on('message', (message: ToPrimary | null) => {
        this.#silentSince = undefined;
        if (message?.kind === 'ready' && this.#state === 'starting') {
          this.#state = 'serving';
          resolve(message.basePath);
        } else if (message?.kind === 'configured') process.env[NEEDS_CONFIG] = 'true';
        else if (message) this.#receive(message);
      });
      // The last message may be read after the exit is noticed.
      void this.ended.then(() => worker.process.pid && disconnected).then(() => resolve(undefined));
    });
    void Promise.race([disconnected, this.ended]).then(() => {
      this.#state = 'gone';
      for (const done of this.#unseenWrites.values()) done();
      for (const socket of this.#offered.values()) pool.dispatch(socket);
      this.#offered.clear();
    });
  }

  get isServing(): boolean {
    return this.#state === 'serving';
  }

  /** The number of unacknowledged connections. */
  get backlog(): number {
    return this.#offered.size;
  }

  get isLagging(): boolean {
    return this.#silentSince !== undefined && performance.now() - this.#silentSince > LAG_SECONDS * 1000;
  }

  offer(socket: Socket): void {
    this.#silentSince ??= performance.now();
    this.#offered.set(++this.#lastId, socket);
    this.#send({ kind: 'connection', id: this.#lastId }, socket);
  }

  /**
   * Resolves once the worker can see a change to a file. One that is starting or blocked is not waited for: it reads
   * this message before any connection that is handed to it later.
   */
  async seeWrite(path: string): Promise<void> {
    if (this.#state === 'gone') return;
    const id = ++this.#lastId;
    this.#send({ kind: 'see-write', id, path });
    if (this.#state === 'starting' || this.isLagging) return;
    this.#silentSince ??= performance.now();
    const seen = new Promise<void>((resolve) => this.#unseenWrites.set(id, resolve));
    await waitAtMost(LAG_SECONDS, seen);
    this.#unseenWrites.delete(id);
  }

  reopenLog(): void {
    this.#send({ kind: 'reopen-log' });
  }

  /** Empty if the worker is too busy to answer. */
  metrics(): Promise<MetricsSnapshot> {
    const id = ++this.#lastId;
    const answered = new Promise<MetricsSnapshot>((resolve) => this.#scrapes.set(id, resolve));
    this.#send({ kind: 'send-metrics', id });
    return waitAtMost(METRICS_SECONDS, answered)
      .then((snapshot) => snapshot ?? [])
      .finally(() => this.#scrapes.delete(id));
  }

  stop(): void {
    if (this.#state === 'leaving' || this.#state === 'gone') return;
    if (this.#state === 'starting') this.#worker.process.kill('SIGTERM');
    this.#state = 'leaving';
    this.#send({ kind: 'stop' });
    const timer = setTimeout(() => this.#worker.process.kill('SIGKILL'), (STOP_SECONDS + 1) * 1000);
    void this.ended.then(() => clearTimeout(timer));
  }

  #receive(message: ToPrimary): void {
    if (message.kind === 'failed') this.failure = message.report;
    else if (message.kind === 'leaving') this.stop();
    else if (message.kind === 'metrics') this.#scrapes.get(message.id)?.(message.snapshot);
    else if (message.kind === 'write-seen') this.#unseenWrites.get(message.id)?.();
    else if (message.kind === 'share-write') {
      void this.pool.shareWrite(message.path, this).then(() => this.#send({ kind: 'write-shared', id: message.id }));
    } else if (message.kind === 'gather-metrics') {
      void this.pool
        .gatherMetrics()
        .then((snapshots) => this.#send({ kind: 'all-metrics', id: message.id, snapshots }));
    } else if (message.kind === 'accepted') {
      this.#offered.get(message.id)?.destroy();
      this.#offered.delete(message.id);
    }
  }

  /** Sending fails only when the worker is gone, which `ended` reports. */
  #send(message: ToWorker, socket?: Socket): void {
    this.#worker.process.send(message, socket, { keepOpen: true }, () => undefined);
  }
}
