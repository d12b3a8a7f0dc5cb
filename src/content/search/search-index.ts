import type Libsql from 'libsql';
import { lazyPackage } from '../../lazy/lazy-package.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { Document } from '../entries/document.js';
import { pagePathOf } from '../entries/kinds.js';
import type { Documents } from '../queries/snapshot.js';
import { Sequence, Table } from '../queries/table.js';
import { KeyedQueue } from '../stores/locks.js';
import { forEachInTurns, nextTurn } from '../turns.js';
import { hitIn, type Hit } from './hit.js';
import { languageOf, type Language } from './language.js';
import { scoreOf, weightOf, type Stems, type Term } from './score.js';
import { wordsOf } from './words.js';

const libsql = lazyPackage<typeof Libsql>('libsql');

// The columns hold stems with spaces between them. FTS5 cannot split Thai or Chinese, and stems only English.
const CREATE = `CREATE VIRTUAL TABLE entries USING fts5(title, tags, headings, text, tokenize = "ascii tokenchars '+#'")`;
const INSERT = 'INSERT INTO entries (rowid, title, tags, headings, text) VALUES (?, ?, ?, ?, ?)';
const DELETE = 'DELETE FROM entries WHERE rowid = ?';
const SELECT = 'SELECT rowid, title, tags, headings, text FROM entries WHERE entries MATCH ?';
const ONE_ROW = 'AND rowid = CAST(? AS INTEGER)';
const SELECT_IDS = 'SELECT json_group_array(rowid) FROM entries WHERE entries MATCH ?';

/** More than any score. */
const TITLE_BONUS = 1e6;

/** The first entries each get a turn of the event loop: they load the parsers, which then run slowly for a while. */
const SLOW_ENTRIES = 32;

/** How much of each column of an untrusted entry is indexed. */
const UNTRUSTED_CHARACTERS = 500_000;
const UNTRUSTED_DIFFERENT_WORDS = 20_000;
const CHUNK = /[^]{1,10000}\S{0,200}/gu;

/** What a search found among the entries that its reader is shown. */
export interface SearchMatches {
  /** By id. The higher, the better. */
  readonly scores: ReadonlyMap<number, number>;
  /** What each term counted for. */
  readonly weights: ReadonlyMap<string, number>;
  /** The entries that have each term, in the order of their ids. */
  readonly holders: ReadonlyMap<string, Sequence>;
  readonly hitIn: (document: Document, url: string) => Promise<Hit>;
}

/** Limits a search to the entries that have changed since an earlier one. */
export interface Revision extends Pick<SearchMatches, 'holders'> {
  readonly ids: readonly number[];
}

/** What is kept of an entry beside its row. */
interface Facts {
  /** The two ways in which a query can equal a title: word for word, and by the stems of the words that matter. */
  readonly exact: string;
  readonly loose: string;
  /** The number of words in its text. */
  readonly length: number;
}

function textIn(value: unknown, depth = 0): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  if (typeof value !== 'object' || value === null || depth > 3) return '';
  return Object.values(value)
    .map((item) => textIn(item, depth + 1))
    .join(' ');
}

function indexedWordsOf(text: string, isTrusted: boolean): string[] {
  if (isTrusted) return wordsOf(text);
  const words: string[] = [];
  const different = new Set<string>();
  let characters = 0;
  // In chunks, because folding can make a text 18 times as long.
  for (const [chunk] of text.matchAll(CHUNK)) {
    for (const word of wordsOf(chunk)) {
      words.push(word);
      different.add(word);
      characters += word.length + 1;
    }
    if (different.size >= UNTRUSTED_DIFFERENT_WORDS || characters >= UNTRUSTED_CHARACTERS) break;
  }
  return words;
}

/** With a space at each end, so that a stem is found only as a whole. */
const stemmed = (words: readonly string[], language: Language): string =>
  ` ${words.map((word) => language.stemOf(word)).join(' ')} `;

/** Finds the entries with all of these. No word holds a quote, so none is read as syntax. */
const expressionFor = (terms: readonly string[]): string => `(${terms.map((term) => `"${term}"`).join(' AND ')})`;

const idsIn = (row: unknown): number[] => JSON.parse((row as [string])[0]) as number[];

/** A repository's entries in a table of SQLite's FTS5, in memory. All readers share it. */
export class SearchIndex {
  readonly #database = new (libsql())(':memory:');
  readonly #insert: Libsql.Statement;
  readonly #delete: Libsql.Statement;
  readonly #select: Libsql.Statement;
  readonly #selectOne: Libsql.Statement;
  readonly #selectIds: Libsql.Statement;
  readonly #selectOneId: Libsql.Statement;
  readonly #queue = new KeyedQueue();
  #facts = new Table<Facts>();
  #indexed: Documents = new Table();

  constructor(private readonly locales: Locales) {
    this.#database.exec(CREATE);
    this.#insert = this.#database.prepare(INSERT);
    this.#delete = this.#database.prepare(DELETE);
    this.#select = this.#database.prepare(SELECT).raw();
    this.#selectIds = this.#database.prepare(SELECT_IDS).raw();
    this.#selectOne = this.#database.prepare(`${SELECT} ${ONE_ROW}`).raw();
    this.#selectOneId = this.#database.prepare(`${SELECT_IDS} ${ONE_ROW}`).raw();
  }

  /**
   * First takes in what differs in `documents`. One search runs at a time, so each sees exactly its own. `shown` are
   * those of them that the reader may see, and no other has a part in the result.
   */
  search(
    words: readonly string[],
    locale: Locale,
    documents: Documents,
    shown: Documents,
    revision?: Revision,
  ): Promise<SearchMatches> {
    return this.#queue.run('', async () => {
      await this.#update(documents);
      const needed = languageOf(locale.tag).withoutSmallWords(words);
      return {
        ...(await this.#scoresFor(words, needed, shown, revision)),
        hitIn: (document, url) => hitIn(document, url, needed, this.#languageOf(document)),
      };
    });
  }

  async #scoresFor(
    words: readonly string[],
    needed: readonly string[],
    shown: Documents,
    revision?: Revision,
  ): Promise<Omit<SearchMatches, 'hitIn'>> {
    const scores = new Map<number, number>();
    if (words.length === 0) return { scores, weights: new Map(), holders: new Map() };
    // A reader is also shown the entries that have no translation.
    const languages = this.locales.all.map(({ tag }) => languageOf(tag));
    const readings = languages.map((language) => [...new Set(needed.map((word) => stemmed([word], language)))]);
    const expression = [...new Set(readings.map(expressionFor))].join(' OR ');
    const phrases = words.length > 1 ? languages.map((language) => stemmed(words, language)) : [];
    const holders = new Map<string, Sequence>();
    for (const term of new Set([...readings.flat(), ...phrases]))
      holders.set(term, await (revision ? this.#revisedHolders(term, shown, revision) : this.#holdersOf(term, shown)));
    const weights = new Map(Array.from(holders, ([term, { length }]) => [term, weightOf(length, shown.size)]));
    const terms = readings.map((reading, index) =>
      [...reading, ...phrases.slice(index, index + 1)].map((stems): Term => ({ stems, weight: weights.get(stems)! })),
    );
    const exact = words.join(' ');
    const loose = new Set(languages.map((language) => stemmed(needed, language)));
    const rows =
      revision?.ids.flatMap((id) => this.#selectOne.all([expression, id])) ?? this.#select.iterate([expression]);
    await forEachInTurns(rows as Iterable<[number, ...Stems]>, ([id, ...stems]) => {
      if (!shown.at(id)) return;
      const facts = this.#facts.at(id)!;
      const score = Math.max(...terms.map((reading) => scoreOf(stems, facts.length, reading)));
      scores.set(id, score + TITLE_BONUS * (facts.exact === exact ? 2 : Number(loose.has(facts.loose))));
    });
    return { scores, weights, holders };
  }

  async #holdersOf(term: string, shown: Documents): Promise<Sequence> {
    await nextTurn();
    const ids = idsIn(this.#selectIds.get([expressionFor([term])]));
    return Sequence.of(ids.filter((id) => shown.at(id)).sort((a, b) => a - b));
  }

  async #revisedHolders(term: string, shown: Documents, revision: Revision): Promise<Sequence> {
    let holders = revision.holders.get(term)!;
    await forEachInTurns(revision.ids, (id) => {
      const isBefore = (other: number): boolean => other < id;
      holders = holders.without(id, isBefore);
      if (shown.at(id) && idsIn(this.#selectOneId.get([expressionFor([term]), id])).length > 0)
        holders = holders.with(id, isBefore);
    });
    return holders;
  }

  async #update(documents: Documents): Promise<void> {
    const changed = documents.changesFrom(this.#indexed);
    if (changed.length === 0) return;
    const facts = new Map<number, Facts | undefined>();
    await nextTurn();
    this.#database.exec('BEGIN');
    try {
      await forEachInTurns(changed, (id) => {
        if (this.#indexed.at(id)) this.#delete.run([id]);
        const document = documents.at(id);
        facts.set(id, document && this.#add(id, document));
        return facts.size < SLOW_ENTRIES && facts.size < changed.length ? nextTurn() : undefined;
      });
      this.#database.exec('COMMIT');
    } finally {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    }
    this.#facts = this.#facts.with(facts);
    this.#indexed = documents;
  }

  #add(id: number, document: Document): Facts {
    const { headings, isTrusted } = document;
    const language = this.#languageOf(document);
    const columns = [
      textIn(document.field('title')) || (headings[0]?.level === 1 ? headings[0].text : ''),
      textIn(document.fields.tags),
      headings.map(({ text }) => text).join(' '),
      `${textIn(document.data)} ${document.searchText}`,
    ].map((text) => indexedWordsOf(text, isTrusted));
    this.#insert.run([id, ...columns.map((words) => stemmed(words, language))]);
    // Its headings were cut from its text, and would keep all of that in memory.
    document.releaseAll();
    const [title = [], , , text = []] = columns;
    return { exact: title.join(' '), loose: stemmed(language.withoutSmallWords(title), language), length: text.length };
  }

  #languageOf({ path }: Document): Language {
    const { locales } = this;
    const named = locales.inName(pagePathOf(path)) ?? locales.inPrefix(`/${path}`);
    return languageOf((named?.locale ?? locales.default).tag);
  }
}
