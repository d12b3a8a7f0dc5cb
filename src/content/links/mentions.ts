import { LRUCache } from 'lru-cache';
import type { Steps } from '../time-slices.js';
import { kindOf } from '../entries/kinds.js';
import { Follower } from '../queries/follower.js';
import type { FileStore } from '../stores/file-store.js';
import { changesBetween, type Versions } from '../stores/versions.js';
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
  readonly #follower = new Follower<Versions>(new Map(), (before, after) => this.#update(before, after));

  constructor(
    private readonly store: FileStore,
    private readonly scan: Scanner,
  ) {}

  of(key: string): Iterable<Mention> {
    this.#follower.updateNow(this.store.versions());
    return this.#byKey.get(key)?.values() ?? [];
  }

  *#update(before: Versions, after: Versions): Steps {
    for (const path of yield* changesBetween(before, after)) {
      const kind = kindOf(path);
      this.#remove(path);
      if ((kind === 'markdown' || kind === 'html' || kind === 'text') && after.has(path)) this.#add(path);
      yield;
    }
  }

  #remove(path: string): void {
    for (const key of this.#keysOf.get(path) ?? []) {
      const mentions = this.#byKey.get(key);
      if (mentions?.delete(path) && mentions.size === 0) this.#byKey.delete(key);
    }
    this.#keysOf.delete(path);
  }

  #add(path: string): void {
    const found = this.scan(this.#textOf(path));
    for (const [key, contexts] of found) {
      let mentions = this.#byKey.get(key);
      if (!mentions) this.#byKey.set(key, (mentions = new Map<string, Mention>()));
      mentions.set(path, { path, contexts });
    }
    if (found.size > 0) this.#keysOf.set(path, [...found.keys()]);
  }

  #textOf(path: string): string {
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

  of(name: string): Iterable<Mention> {
    let key: string | undefined;
    forEachKey(name, (found) => (key = found));
    return key === undefined ? this.#byName.memo(name).of(name) : this.#byKey.of(key);
  }
}
