import { isDeepStrictEqual } from 'node:util';
import { currentDryRun } from '../../access/dry-run.js';
import { SiteError } from '../../errors/site-error.js';
import { isPlainObject } from '../../java/values/guard.js';
import { withTimeout } from '../../modules/timeout.js';
import { Document } from '../entries/document.js';
import { Entry } from '../entries/entry.js';
import { isData, kindOf } from '../entries/kinds.js';
import type { RepositorySettings } from '../repository-settings.js';
import type { ContentStore, StoredContent, TextChange } from '../store.js';
import { KeyedQueue } from '../stores/locks.js';
import { isTooComplex } from '../too-complex.js';
import { isBinary, storedBytesOf } from './stored-bytes.js';
import { storedTextOf, writtenValueOf } from './stored-text.js';

const MAX_PATH_BYTES = 1024;
const UNSTORABLE = /^$|(^|\/)\.|[\p{Cc}\p{Cs}]/u;
/** Other writers of the path wait meanwhile. */
const MAX_CHANGE_SECONDS = 10;

export const isStorableName = (name: string): boolean =>
  !UNSTORABLE.test(name) && Buffer.byteLength(name) <= MAX_PATH_BYTES;

/** The entry that each rendered body came from, so that putting it back stores its source. */
export const renderedBodies = new WeakMap<object, Document>();

/** An entry's own data and body, with what site code has changed. Its address and other derived values are left out. */
function contentOfEntry(given: Record<string, unknown>, document: Document): unknown {
  if (!isPlainObject(document.data)) return document.stored.source.text;
  const original = new Entry(document, String(given.url));
  // It is newer if the entry has been stored since it was read.
  given = { ...given, lastModified: original.lastModified };
  const content: Record<string, unknown> = { ...document.data, ...(!isData(document.kind) && { body: document.body }) };
  for (const name of new Set([...Object.keys(original), ...Object.keys(given)]))
    if (!isDeepStrictEqual(given[name], Object.hasOwn(original, name) ? original[name] : undefined))
      content[name] = given[name];
  return content;
}

/** Checks what site code stores, and hands it to the store. */
export class RepositoryWriter {
  /** Writes to one path happen in the order of their calls. */
  readonly #queue = new KeyedQueue();

  constructor(
    private readonly name: string,
    private readonly store: ContentStore,
    private readonly settings: RepositorySettings,
    private readonly paths: { normalised(path: string): string; trusts(path: string): boolean },
  ) {}

  async put(path: string, given: unknown): Promise<void> {
    const name = this.#storable(path);
    if (currentDryRun()) return;
    const content = isBinary(given) ? await storedBytesOf(name, given, this.paths.trusts(name)) : given;
    if (content instanceof Buffer) {
      if (this.store.writeBytes) return this.#queue.run(name, async () => this.store.writeBytes?.(name, content));
      throw new SiteError('invalid-content', `the repository "${this.name}" stores only text`);
    }
    const write = async (): Promise<void> => {
      const current = typeof content === 'string' ? undefined : await this.#readable(name);
      await this.store.write?.(name, await this.#textOf(name, content, current));
    };
    return this.#queue.run(name, write);
  }

  async update(path: string, change: (value: unknown) => unknown): Promise<unknown> {
    const name = this.#storable(path);
    let result: unknown;
    const changeText: TextChange = async (stored) => {
      const current = stored && this.#documentOf(name, stored);
      const changing = Promise.resolve(change(current ? writtenValueOf(current) : null));
      result = await withTimeout(MAX_CHANGE_SECONDS, changing, () => this.#tooSlow(name));
      const text = result === undefined ? undefined : await this.#textOf(name, result, current);
      return text === stored?.source.text ? undefined : text;
    };
    if (currentDryRun()) return changeText(await this.store.read(name)).then(() => result);
    await this.#queue.run(name, async () => {
      if (this.store.update) return this.store.update(name, changeText);
      const text = await changeText(await this.store.read(name));
      if (text !== undefined) await this.store.write?.(name, text);
    });
    return result;
  }

  async remove(path: string): Promise<boolean> {
    if (!this.settings.isWritable || !this.store.remove) throw this.#readOnly();
    const name = this.paths.normalised(path);
    if (currentDryRun()) return false;
    return this.#queue.run(name, async () => (await this.store.remove?.(name)) === true);
  }

  #storable(path: string): string {
    if (!this.settings.isWritable || !this.store.write) throw this.#readOnly();
    const name = this.paths.normalised(path);
    if (isStorableName(name)) return name;
    throw new SiteError('invalid-path', `content cannot be stored as ${JSON.stringify(path.slice(0, 200))}`, {
      status: 400,
      hint: `A path has 1 to ${MAX_PATH_BYTES} bytes, no control characters, and no name that starts with a dot.`,
    });
  }

  /** A file that cannot be read as text may still be replaced. */
  async #readable(name: string): Promise<Document | undefined> {
    try {
      const stored = await this.store.read(name);
      return stored && this.#documentOf(name, stored);
    } catch (error) {
      if (error instanceof SiteError && error.code === 'repository-unavailable') throw error;
      return undefined;
    }
  }

  /** Undoes what reading did to an entry, or to its body, that is put back. */
  async #asWritten(content: unknown, current: Document | undefined): Promise<unknown> {
    if (content instanceof Entry) return contentOfEntry({ ...content }, Entry.documentOf(content));
    if (!isPlainObject(content)) return content;
    const { path, url, lastModified, body } = content;
    const isSpread = typeof path === 'string' && typeof url === 'string' && lastModified instanceof Date;
    const origin = isSpread ? await this.#readable(this.paths.normalised(path)) : undefined;
    const rendered = typeof body === 'object' && body ? renderedBodies.get(body) : undefined;
    const isRendered =
      current?.kind === 'markdown' && typeof body === 'string' && body.startsWith('<') && this.#prints(current, body);
    const source = (rendered ?? (isRendered ? current : undefined))?.body;
    const given = source === undefined ? content : { ...content, body: source };
    return origin ? contentOfEntry(given, origin) : given;
  }

  #prints(document: Document, html: string): boolean {
    try {
      return String(document.printable) === html;
    } catch {
      return false;
    }
  }

  /** Only limits refuse a text: one with broken front matter is stored, so that its author can mend it. */
  async #textOf(name: string, content: unknown, current: Document | undefined): Promise<string> {
    let text: string | undefined;
    try {
      if (isBinary(content)) throw new SiteError('invalid-content', 'bytes are stored with put, not with update');
      text = storedTextOf(name, await this.#asWritten(content, current), current, this.settings.timeZone);
      const document = this.#documentOf(name, {
        source: { name: `${this.name}: ${name}`, text },
        lastModified: new Date(),
      });
      void (kindOf(name) === 'markdown' ? document.printable : document.data);
    } catch (error) {
      if (isTooComplex(error))
        throw new SiteError(error.code, error.message, { place: error.place, hint: error.hint, status: 413 });
      if (text === undefined) throw error;
    }
    return text;
  }

  #documentOf(name: string, stored: StoredContent): Document {
    const { markdown, timeZone } = this.settings;
    return new Document(name, stored, this.paths.trusts(name), markdown, undefined, timeZone);
  }

  #tooSlow(name: string): SiteError {
    return new SiteError('update-too-slow', `the update of "${name}" took more than ${MAX_CHANGE_SECONDS} s`, {
      status: 503,
      hint: 'Return the new value. A put, update or remove of the same path inside an update waits for that update.',
    });
  }

  #readOnly(): SiteError {
    return new SiteError('repository-read-only', `the repository "${this.name}" is read-only`, {
      hint: this.settings.isWritable
        ? 'Its type cannot be written to.'
        : 'Add <write-allowed>true</write-allowed> to it in the configuration.',
    });
  }
}
