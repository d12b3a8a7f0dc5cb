import { randomBytes } from 'node:crypto';
import { constants, createReadStream } from 'node:fs';
import { copyFile, mkdir, open, readFile, rm } from 'node:fs/promises';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { SiteError } from '../errors/site-error.js';
import { syncFolder } from '../files/durable-files.js';
import { isWithin } from '../urls/paths.js';

const MAX_NAME_BYTES = 150;

/** A name that is safe on any disk, in a header and in a command: no folders, no leading dot or dash, no devices. */
export function sanitizeFileName(sent: string): string {
  const plain = (sent.normalize().split(/[/\\]/).at(-1) ?? '')
    .replace(/[^\p{L}\p{M}\p{N}._ -]+/gu, '_')
    .replace(/\.{2,}/g, '.');
  const suffix = /\.\w{1,12}$/.exec(plain.trim())?.[0] ?? '';
  const stem = [
    ...plain
      .trim()
      .slice(0, suffix ? -suffix.length : undefined)
      .replace(/^[. -]+/, ''),
  ].slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(stem.join('')) > MAX_NAME_BYTES) stem.pop();
  const name = (stem.join('').replace(/[. ]+$/, '') || 'upload') + suffix;
  return /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(name) ? `_${name}` : name;
}

/** A file that was not kept, because its request was too large. */
export class DroppedUpload {
  constructor(
    readonly size: number,
    /** The request's limit, on the largest of its files only. */
    readonly exceededLimit: number | undefined,
  ) {}
}

/**
 * An uploaded file. It is deleted after the request unless `keep()` is called.
 *
 * @example const where = await form.values.photo.keep();
 */
export class Upload {
  /** The client's file name, sanitised. */
  readonly name: string;
  /** The content type that the visitor claimed. */
  readonly type: string;
  readonly size: number;
  readonly #path: string;
  readonly #dataRoot: string;

  /** @internal */
  constructor(sent: Pick<Upload, 'name' | 'type' | 'size'>, temporaryPath: string, dataRoot: string) {
    this.name = sanitizeFileName(sent.name);
    this.type = sent.type;
    this.size = sent.size;
    this.#path = temporaryPath;
    this.#dataRoot = dataRoot;
  }

  /** The temporary path, valid until the request ends. */
  get path(): string {
    return this.#path;
  }

  bytes(): Promise<Buffer> {
    return readFile(this.#path);
  }

  /**
   * Stores the file permanently and returns its path. `destination` is absolute or within the data root, and is never
   * overwritten. By default it is a new one under `uploads/`.
   */
  async keep(destination = `uploads/${randomBytes(8).toString('hex')}-${this.name}`): Promise<string> {
    const target = path.resolve(this.#dataRoot, destination);
    // Site code often builds it from what the visitor sent.
    if (!path.isAbsolute(destination) && !isWithin(this.#dataRoot, target)) {
      throw new SiteError('upload-outside-data-root', `${JSON.stringify(destination)} leads out of the data root`, {
        hint: 'To keep a file elsewhere, give an absolute path.',
      });
    }
    await mkdir(path.dirname(target), { recursive: true, mode: 0o700 });
    await copyFile(this.#path, target, constants.COPYFILE_EXCL | constants.COPYFILE_FICLONE);
    const copy = await open(target, 'r+');
    try {
      await copy.sync();
    } catch (error) {
      await rm(target, { force: true });
      throw error;
    } finally {
      await copy.close();
    }
    await syncFolder(path.dirname(target));
    return target;
  }

  /* The methods of Tapestry's IUploadFile. */

  getFileName(): string {
    return this.name;
  }

  /** Browsers send no folder, so this is the name too. */
  getFilePath(): string {
    return this.name;
  }

  getContentType(): string {
    return this.type;
  }

  getSize(): number {
    return this.size;
  }

  getStream(): Readable {
    return createReadStream(this.#path);
  }

  isInMemory(): boolean {
    return false;
  }

  write(destination: string): Promise<string> {
    return this.keep(destination);
  }

  toJSON(): { name: string; type: string; size: number } {
    return { name: this.name, type: this.type, size: this.size };
  }
}
