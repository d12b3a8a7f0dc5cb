import { readFileSync, type Stats } from 'node:fs';
import { decodeText, textBeforeGuess } from './decode.js';
import { SiteError } from '../errors/site-error.js';
import type { Place, Source } from '../errors/source.js';
import { MEGABYTE } from './units.js';
import { undeclaredEncoding } from './undeclared-encoding.js';

export const MAX_TEXT_BYTES = 32 * MEGABYTE;

const versionOf = (stats: Stats): string => `${stats.ino}/${stats.size}/${stats.mtimeMs}/${stats.ctimeMs}`;

/** One version of a file. A change creates a new SiteFile, which discards everything derived from the old one. */
export class SiteFile {
  readonly size: number;
  readonly modified: Date;
  /** Set once the file has been decoded by a guess. */
  encodingWarning: SiteError | undefined;
  #hasWarned = false;
  readonly #version: string;
  #source: Source | undefined;
  #sourceEncoding: string | undefined;
  #derived: WeakMap<object, unknown> | undefined;

  constructor(
    /** The path on disk. */
    readonly path: string,
    /** The name used in messages. */
    readonly name: string,
    stats: Stats,
    private readonly onWarning?: (warning: SiteError) => void,
  ) {
    this.size = stats.size;
    this.modified = stats.mtime;
    this.#version = versionOf(stats);
  }

  isStill(stats: Stats | undefined): boolean {
    return stats !== undefined && versionOf(stats) === this.#version;
  }

  /** Synchronous: it runs once per version, and no change event can come between reading and caching. */
  bytes(): Buffer {
    try {
      return readFileSync(this.path);
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      throw new SiteError('file-unreadable', `${this.name} could not be read: ${code}`, { cause });
    }
  }

  source(encoding?: string): Source {
    const source = this.peek(encoding);
    if (this.encodingWarning && !this.#hasWarned) {
      this.#hasWarned = true;
      this.onWarning?.(this.encodingWarning);
    }
    return source;
  }

  /** The text without a warning about its encoding, for a reader that does not know which one is configured. */
  peek(encoding?: string): Source {
    if (this.#source && this.#sourceEncoding === encoding) return this.#source;
    if (this.size > MAX_TEXT_BYTES) {
      throw new SiteError('file-too-large', `${this.name} is larger than the 32 MB that a text file may be`);
    }
    const bytes = this.bytes();
    this.#source = { name: this.name, text: decodeText(bytes, this.name, encoding) };
    const offset = textBeforeGuess(bytes, this.name, encoding)?.length;
    this.encodingWarning = offset === undefined ? undefined : undeclaredEncoding({ source: this.#source, offset });
    this.#sourceEncoding = encoding;
    return this.#source;
  }

  /** The location for errors that concern the whole file. */
  start(): Place {
    return { source: this.peek(), offset: 0 };
  }

  /** The result of `make`, computed once for this version. `make` is the key, so pass the same function each time. */
  derive<T>(make: (file: SiteFile) => T): T {
    this.#derived ??= new WeakMap();
    if (!this.#derived.has(make)) this.#derived.set(make, make(this));
    return this.#derived.get(make) as T;
  }
}
