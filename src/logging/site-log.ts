import { destination, pino, type DestinationStream, type Logger } from 'pino';
import { logProblem } from './log.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { oneLine } from './syslog.js';
import type { Place } from '../errors/source.js';

/** How pino starts a line of the level `info`, at which every request is logged. */
const INFO_LINE = '{"level":30,';
/** Workers share a pipe, where only a write of up to PIPE_BUF bytes cannot be interleaved with another. */
const MAX_BYTES = 4096;

const unwritten = new Set<LineBatch>();
const flushAll = (): void => unwritten.forEach((batch) => batch.flush());
let flushesOnExit = false;

/** Joins the `info` lines of one turn of the event loop into one write. A line of another level is written at once. */
export class LineBatch implements DestinationStream {
  #text = '';
  #bytes = 0;

  constructor(private readonly send: (text: string) => void) {
    // Node emits `exit` after an uncaught error too.
    if (!flushesOnExit) process.on('exit', flushAll);
    flushesOnExit = true;
  }

  write(line: string): void {
    const bytes = Buffer.byteLength(line);
    if (this.#bytes + bytes > MAX_BYTES) this.flush();
    this.#text += line;
    this.#bytes += bytes;
    if (!line.startsWith(INFO_LINE)) return this.flush();
    if (unwritten.size === 0) setImmediate(flushAll);
    unwritten.add(this);
  }

  /** pino's `log.flush()` calls this. */
  flush(): void {
    const text = this.#text;
    this.#text = '';
    this.#bytes = 0;
    unwritten.delete(this);
    if (text) this.send(text);
  }
}

export interface LogSettings {
  level?: string;
  file?: string;
  /** Where the file was named. */
  place?: Place;
}

export interface LogOptions {
  /** Wins over the configuration. */
  logLevel?: string;
  /** Where the log goes when the configuration names no file. */
  logTo?: DestinationStream & { isTTY?: boolean };
}

export interface SiteLog {
  log: Logger;
  close(): void;
}

const reopeners = new Set<() => void>();

/** Opens each log file of this process again by its name, as is needed after a rotation. */
export function reopenLogFiles(): void {
  for (const reopen of reopeners) reopen();
}

/** Writes are synchronous, so that a batch is on the disk once it is flushed. */
function openFile({ file, place }: LogSettings): DestinationStream & { end(): void } {
  try {
    // A log that cannot be written, as on a full disk, must not stop the site.
    return destination({ dest: file, mkdir: true, sync: true, maxLength: 1024 * 1024 }).on('error', () => undefined);
  } catch (error) {
    throw new SiteError('log-unwritable', `the log file cannot be opened: ${messageOf(error)}`, { place });
  }
}

/** Errors may quote request data, so guard against terminal escape sequences and forged log lines. */
function messageFormat({ msg, requestId }: Record<string, unknown>): string {
  const lines = String(msg)
    .split('\n')
    .map((line) => line.split('\t').map(oneLine).join('\t'));
  return (typeof requestId === 'string' ? `(${requestId.slice(0, 8)}) ` : '') + lines.join('\n  ');
}

async function readableOn(terminal: DestinationStream): Promise<DestinationStream> {
  const { prettyFactory } = await import('pino-pretty');
  const format = prettyFactory({ translateTime: 'SYS:HH:MM:ss', hideObject: true, messageFormat });
  return { write: (line) => terminal.write(format(line)) };
}

/** Readable on a terminal, and JSON anywhere else. */
export async function openLog(
  settings: LogSettings,
  { logLevel, logTo = process.stdout }: LogOptions,
): Promise<SiteLog> {
  let file = settings.file === undefined ? undefined : openFile(settings);
  const fallback = logTo.isTTY ? await readableOn(logTo) : logTo;
  const write = (text: string): void => (file ?? fallback).write(text);
  // A terminal's formatter and a program's own stream expect one line in each write.
  const batch = file || fallback === process.stdout ? new LineBatch(write) : undefined;
  const log = pino({ level: logLevel ?? settings.level ?? 'info', base: undefined }, batch ?? { write });
  function reopen(): void {
    batch?.flush();
    try {
      const old = file;
      file = openFile(settings);
      old?.end();
    } catch (error) {
      logProblem(log, 'error', error);
    }
  }
  if (file) reopeners.add(reopen);
  return {
    log,
    close() {
      batch?.flush();
      reopeners.delete(reopen);
      file?.end();
      file = undefined;
    },
  };
}
