import type { MetricsSnapshot } from '../http/prometheus-metrics.js';

/** The longest that stopping may take, shutdown actions included. */
export const STOP_SECONDS = 60;

export type ToWorker =
  | { kind: 'connection'; id: number }
  | { kind: 'stop' }
  | { kind: 'reopen-log' }
  | { kind: 'see-write'; id: number; path: string }
  | { kind: 'write-shared'; id: number }
  | { kind: 'send-metrics'; id: number }
  | { kind: 'all-metrics'; id: number; snapshots: [worker: number, snapshot: MetricsSnapshot][] };

export type ToPrimary =
  | { kind: 'ready'; basePath: string }
  | { kind: 'configured' }
  | { kind: 'failed'; report: string }
  | { kind: 'accepted'; id: number }
  | { kind: 'leaving' }
  | { kind: 'share-write'; id: number; path: string }
  | { kind: 'write-seen'; id: number }
  | { kind: 'gather-metrics'; id: number }
  | { kind: 'metrics'; id: number; snapshot: MetricsSnapshot };

/** Set for a worker once any other has run with a configuration file. The defaults would lack its guards. */
export const NEEDS_CONFIG = 'PAGEWRIGHT_NEEDS_CONFIG';
