import { mkdir, readdir, readFile, rm, stat, utimes } from 'node:fs/promises';
import path from 'node:path';
import pLimit from 'p-limit';
import type Sharp from 'sharp';
import { replaceFile } from '../../files/durable-files.js';
import { SiteFile } from '../../files/site-file.js';
import { DAY } from '../../files/units.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { MAX_PIXELS, unreadablePicture, type Original } from './original.js';

/** Changes with the names or the encoding of the copies. */
const FORMAT = 'v1';
/** sharp works in libuv's four threads, and reading files needs the others. */
const MAX_CONVERSIONS = 2;
/** A copy's time of change says when it was last used, to within a week. */
const MARKED_EVERY = 7 * DAY;
const KEPT_UNUSED = 60 * DAY;

interface Copies {
  /** By width: the last copy that was sent, and the search for one that is under way. */
  readonly sent: Map<number, SiteFile>;
  readonly pending: Map<number, Promise<SiteFile | undefined>>;
  isDamaged: boolean;
}

/** Makes each WebP copy once, and keeps it under the data root. */
export class CopyStore {
  readonly #folder: string;
  readonly #copies = new WeakMap<Original, Copies>();
  readonly #inTurn = pLimit(MAX_CONVERSIONS);
  #hasMadeCopy = false;

  constructor(
    dataRoot: string,
    private readonly sharp: typeof Sharp,
    private readonly warn: (file: SiteFile, problem: SiteError) => void,
  ) {
    this.#folder = path.join(dataRoot, 'pictures', FORMAT);
  }

  /** Undefined, after a warning, if the copy cannot be made or kept. */
  async copyOf(original: Original, width: number): Promise<SiteFile | undefined> {
    const copies: Copies = this.#copies.get(original) ?? { sent: new Map(), pending: new Map(), isDamaged: false };
    this.#copies.set(original, copies);
    if (copies.isDamaged) return undefined;
    const pending =
      copies.pending.get(width) ??
      this.#findOrMake(original, width, copies).finally(() => copies.pending.delete(width));
    copies.pending.set(width, pending);
    return pending;
  }

  /**
   * Removes the copies that have long been unused. Call it last, when those in use have been marked. Only new copies
   * make the folder grow, so a run that made none leaves it alone.
   */
  async prune(): Promise<void> {
    if (!this.#hasMadeCopy) return;
    for (const name of await readdir(this.#folder).catch(() => [])) {
      const file = path.join(this.#folder, name);
      // Another worker may be doing the same.
      const stats = await stat(file).catch(() => undefined);
      if (stats?.isFile() && Date.now() - stats.mtimeMs > KEPT_UNUSED) await rm(file, { force: true });
    }
  }

  async #findOrMake(original: Original, width: number, copies: Copies): Promise<SiteFile | undefined> {
    const { file, fingerprint } = original;
    const target = path.join(this.#folder, `${fingerprint}-${width}.webp`);
    try {
      let stats = await stat(target).catch(() => undefined);
      if (!stats?.size) {
        await mkdir(this.#folder, { recursive: true });
        const bytes = await this.#inTurn(() => this.#convert(original, width, copies));
        if (!bytes) return undefined;
        await replaceFile(target, bytes);
        this.#hasMadeCopy = true;
        stats = await stat(target);
      } else if (Date.now() - stats.mtimeMs > MARKED_EVERY) {
        // A data root that is read-only still serves the copies that it has.
        await utimes(target, new Date(), new Date()).catch(() => undefined);
        stats = await stat(target);
      }
      // What is cached for sending a file is keyed by its SiteFile.
      if (!copies.sent.get(width)?.isStill(stats)) copies.sent.set(width, new SiteFile(target, target, stats));
      return copies.sent.get(width);
    } catch (cause) {
      const message = `${file.name} is served as it is: its copy could not be stored: ${messageOf(cause)}`;
      this.warn(file, new SiteError('picture-not-stored', message, { hint: 'Make the data root writable.' }));
      return undefined;
    }
  }

  async #convert({ file }: Original, width: number, copies: Copies): Promise<Buffer | undefined> {
    const bytes = await readFile(file.path);
    // A newer version must not be kept under this one's fingerprint.
    if (!file.isStill(await stat(file.path))) return undefined;
    try {
      // sharp converts to sRGB and writes no metadata unless it is asked to.
      return await this.sharp(bytes, { autoOrient: true, failOn: 'error', limitInputPixels: MAX_PIXELS })
        .resize({ width, withoutEnlargement: true })
        .webp()
        .toBuffer();
    } catch (cause) {
      copies.isDamaged = true;
      this.warn(file, unreadablePicture(file, messageOf(cause).split('\n')[0] ?? ''));
      return undefined;
    }
  }
}
