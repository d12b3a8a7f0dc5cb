import { LRUCache } from 'lru-cache';
import { kindOf } from '../entries/kinds.js';
import type { FileStore } from '../stores/file-store.js';
import { FolderFollower } from '../stores/file-versions.js';
import { decoded } from './url-paths.js';

/** One version of an entry that may name a file. */
export interface Mention {
  readonly path: string;
  /** The texts that lead up to the name. */
  readonly contexts: readonly string[];
}

/** The contexts in a text, by key. */
type Scanner = (text: string) => ReadonlyMap<string, string[]>;

const CONTEXT_LENGTH = 300;
const WORD_CHARACTER = /[a-z\d]/i;

/**
 * Calls back for each `word.suffix` in a text. It is what stays the same of a file's name, however Markdown, HTML or
 * YAML escapes the rest.
 */
function forEachKey(text: string, onKey: (key: string, start: number) => void): void {
  for (const { 0: suffix, index } of text.matchAll(/\.[a-z\d]+/gi)) {
    let start = index;
    while (WORD_CHARACTER.test(text.charAt(start - 1))) start--;
    onKey(text.slice(start, index) + suffix, start);
  }
}

/** For each key, the text before each mention on its line. */
const scanForKeys: Scanner = (text) => {
  const contexts = new Map<string, string[]>();
  forEachKey(text, (key, start) => {
    const before = text.slice(Math.max(0, start - CONTEXT_LENGTH), start);
    if (!contexts.has(key)) contexts.set(key, []);
    contexts.get(key)?.push(before.slice(before.lastIndexOf('\n') + 1));
  });
  return contexts;
};

/** What one scanner finds in all entries. An edit rereads one entry. */
class MentionTable {
  /** By key and then by the entry's path. */
  readonly #byKey = new Map<string, Map<string, Mention>>();
  readonly #keysOf = new Map<string, string[]>();
  readonly follower: FolderFollower;

  constructor(
    private readonly store: FileStore,
    private readonly scan: Scanner,
  ) {
    this.follower = new FolderFollower(store.listing, (path, exists) => {
      const kind = kindOf(path);
      this.#remove(path);
      if (exists && (kind === 'markdown' || kind === 'html' || kind === 'text')) this.#add(path);
    });
  }

  of(key: string): Mention[] {
    this.follower.updateNow();
    return [...(this.#byKey.get(key)?.values() ?? [])];
  }

  #remove(path: string): void {
    for (const key of this.#keysOf.get(path) ?? []) {
      const mentions = this.#byKey.get(key);
      if (mentions?.delete(path) && mentions.size === 0) this.#byKey.delete(key);
    }
    this.#keysOf.delete(path);
  }

  #add(path: string): void {
    const found = this.scan(this.#unescapedSource(path));
    for (const [key, contexts] of found) {
      let mentions = this.#byKey.get(key);
      if (!mentions) this.#byKey.set(key, (mentions = new Map<string, Mention>()));
      mentions.set(path, { path, contexts });
    }
    if (found.size > 0) this.#keysOf.set(path, [...found.keys()]);
  }

  #unescapedSource(path: string): string {
    try {
      return decoded(this.store.read(path)?.source.text ?? '').replace(/\\(?=[^\w\s]|_)/g, '');
    } catch {
      // Its own page reports an entry that cannot be read.
      return '';
    }
  }
}

/** Which entries' sources may name a file, so that only those need to be rendered. */
export class Mentions {
  readonly #byKey: MentionTable;
  /** A name without a key, such as `LICENSE`, has a table of its own. */
  readonly #byName: LRUCache<string, MentionTable>;

  constructor(store: FileStore) {
    this.#byKey = new MentionTable(store, scanForKeys);
    this.#byName = new LRUCache({
      max: 50,
      memoMethod: (name) => new MentionTable(store, (text) => new Map(text.includes(name) ? [[name, [text]]] : [])),
    });
  }

  of(name: string): Mention[] {
    const [table, key] = this.#tableFor(name);
    return table.of(key);
  }

  /** Reads the entries in batches, so that `of` need not read them all at once. */
  update(name: string): Promise<void> {
    const [table] = this.#tableFor(name);
    return table.follower.update();
  }

  #tableFor(name: string): [table: MentionTable, key: string] {
    let key: string | undefined;
    forEachKey(name, (found) => (key = found));
    return key === undefined ? [this.#byName.memo(name), name] : [this.#byKey, key];
  }
}
