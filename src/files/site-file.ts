import { createReadStream, readFileSync, type Stats } from 'node:fs';
import type { Readable } from 'node:stream';
import { decodeFile, type DecodedFile } from './decode.js';
import { SiteError } from '../errors/site-error.js';
import type { Place, Source } from '../errors/source.js';
import { MEGABYTE } from './units.js';
import { createHash } from 'node:crypto';

export const MAX_TEXT_BYTES = 32 * MEGABYTE;

/** Whether a read failed for want of something that may be there again soon, and not because of the file. */
export const isShortage = (error: unknown): boolean =>
  ['EMFILE', 'ENFILE', 'ENOMEM', 'EAGAIN'].includes((error as NodeJS.ErrnoException).code ?? '');

type FileStats = Pick<Stats, 'ino' | 'size' | 'mtime' | 'mtimeMs' | 'ctimeMs'>;

const versionOf = (stats: FileStats): string => `${stats.ino}/${stats.size}/${stats.mtimeMs}/${stats.ctimeMs}`;

/** One version of a file. A change creates a new SiteFile, which discards everything derived from the old one. */
export class SiteFile {
  /** False for a file that is made in memory, and that `path` only places. */
  readonly isOnDisk: boolean = true;
  readonly modified: Date;
  readonly #size: number;
  readonly #version: string;
  #decoded: (DecodedFile & { encoding: string | undefined }) | undefined;
  #derived: WeakMap<object, unknown> | undefined;

  constructor(
    /** The path on disk. */
    readonly path: string,
    /** The name used in messages. */
    readonly name: string,
    stats: FileStats,
    /** Called when a read fails for a shortage, since the reader may cache that failure with this version. */
    private readonly onShortage?: () => void,
    /** What an editor has in place of the text on the disk. */
    readonly unsavedText?: string,
  ) {
    this.#size = stats.size;
    this.modified = stats.mtime;
    this.#version = versionOf(stats);
  }

  get size(): number {
    return this.#size;
  }

  isStill(stats: Stats | undefined): boolean {
    return stats !== undefined && versionOf(stats) === this.#version;
  }

  /** Synchronous: it runs once per version, and no change event can come between reading and caching. */
  bytes(): Buffer {
    try {
      return readFileSync(this.path);
    } catch (cause) {
      if (isShortage(cause)) this.onShortage?.();
      const { code } = cause as NodeJS.ErrnoException;
      throw new SiteError('file-unreadable', `${this.name} could not be read: ${code}`, { cause });
    }
  }

  /** `end` is the last byte to read. */
  stream(range?: { start?: number; end?: number }): Readable {
    return createReadStream(this.path, range);
  }

  source(encoding?: string): Source {
    const { source, error } = this.#decode(encoding);
    // Callers add their own places to an error.
    if (error) throw error.copy();
    return source;
  }

  /** The text even if it is not in the encoding expected, for a reader that looks only at its ASCII. */
  peek(encoding?: string): Source {
    return this.#decode(encoding).source;
  }

  #decode(encoding: string | undefined): DecodedFile {
    if (this.#decoded && this.#decoded.encoding === encoding) return this.#decoded;
    if (this.size > MAX_TEXT_BYTES) {
      throw new SiteError('file-too-large', `${this.name} is larger than the 32 MB that a text file may be`);
    }
    const text = this.unsavedText;
    const decoded =
      text === undefined ? decodeFile(this.bytes(), this.name, encoding) : { source: { name: this.name, text } };
    this.#decoded = { ...decoded, encoding };
    return this.#decoded;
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

const MAX_HASHED_BYTES = 32 * MEGABYTE;

/** A content hash, so it is the same on every machine. Very large files use their modification time instead. */
function computeFingerprint(file: SiteFile): string {
  const content = file.size > MAX_HASHED_BYTES ? `${file.size} ${file.modified.getTime()}` : file.bytes();
  return createHash('sha256').update(content).digest('hex').slice(0, 16);
}

export const fingerprintOf = (file: SiteFile): string => file.derive(computeFingerprint);
