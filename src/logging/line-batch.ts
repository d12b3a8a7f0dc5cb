import type { DestinationStream } from 'pino';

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
