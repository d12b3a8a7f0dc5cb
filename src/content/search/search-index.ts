import type Libsql from 'libsql';
import { lazyPackage } from '../../lazy/lazy-package.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { Document } from '../entries/document.js';
import { pagePathOf } from '../entries/kinds.js';
import type { Documents } from '../queries/snapshot.js';
import { Table } from '../queries/table.js';
import { KeyedQueue } from '../stores/locks.js';
import { forEachInTurns, nextTurn } from '../turns.js';
import { hitIn, type Hit } from './hit.js';
import { languageOf, type Language } from './language.js';
import { wordsOf } from './words.js';

const libsql = lazyPackage<typeof Libsql>('libsql');

// The columns hold stems with spaces between them. FTS5 cannot split Thai or Chinese, and stems only English.
const CREATE = `CREATE VIRTUAL TABLE entries USING fts5(title, tags, headings, text, tokenize = "ascii tokenchars '+#'")`;
const INSERT = 'INSERT INTO entries (rowid, title, tags, headings, text) VALUES (?, ?, ?, ?, ?)';
const DELETE = 'DELETE FROM entries WHERE rowid = ?';
const SELECT = 'SELECT rowid, -bm25(entries, 10, 4, 2, 1) FROM entries WHERE entries MATCH ?';

/** More than any score of BM25. */
const TITLE_BONUS = 1e6;

/** The first entries each get a turn of the event loop: they load the parsers, which then run slowly for a while. */
const SLOW_ENTRIES = 32;

/** How much of each column of an untrusted entry is indexed. */
const UNTRUSTED_CHARACTERS = 500_000;
const UNTRUSTED_DIFFERENT_WORDS = 20_000;
const CHUNK = /[^]{1,10000}\S{0,200}/gu;

/** What a search found among all the entries, whoever may see them. */
export interface SearchMatches {
  /** By id. The higher, the better. */
  readonly scores: ReadonlyMap<number, number>;
  readonly hitIn: (document: Document, url: string) => Promise<Hit>;
}

/** The two ways in which a query can equal a title: word for word, and by the stems of the words that matter. */
interface Title {
  readonly exact: string;
  readonly loose: string;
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

const stemmed = (words: readonly string[], language: Language): string =>
  words.map((word) => language.stemOf(word)).join(' ');

/**
 * Finds the entries with all the `needed` words. Each OR finds nothing more, but BM25 scores it apart: a word that every
 * text has still counts in a title, and so does the query as a phrase. No word holds a quote, so none is read as syntax.
 */
function expressionFor(words: readonly string[], needed: readonly string[], language: Language): string {
  const terms = new Set(needed.map((word) => `"${language.stemOf(word)}"`));
  const all = Array.from(terms, (term) => `(${term} OR title:${term} OR {tags headings}:${term})`).join(' AND ');
  return words.length > 1 ? `(${all}) OR "${stemmed(words, language)}"` : all;
}

/** A repository's entries in a table of SQLite's FTS5, in memory. All readers share it. */
export class SearchIndex {
  readonly #database = new (libsql())(':memory:');
  readonly #insert: Libsql.Statement;
  readonly #delete: Libsql.Statement;
  readonly #select: Libsql.Statement;
  readonly #selectOne: Libsql.Statement;
  readonly #queue = new KeyedQueue();
  #titles = new Table<Title>();
  #indexed: Documents = new Table();

  constructor(private readonly locales: Locales) {
    this.#database.exec(CREATE);
    this.#insert = this.#database.prepare(INSERT);
    this.#delete = this.#database.prepare(DELETE);
    this.#select = this.#database.prepare(SELECT).raw();
    this.#selectOne = this.#database.prepare(`${SELECT} AND rowid = CAST(? AS INTEGER)`).raw();
  }

  /** First takes in what differs in `documents`. One search runs at a time, so each sees exactly its own. */
  search(
    words: readonly string[],
    locale: Locale,
    documents: Documents,
    among?: readonly number[],
  ): Promise<SearchMatches> {
    return this.#queue.run('', async () => {
      await this.#update(documents);
      const needed = languageOf(locale.tag).withoutSmallWords(words);
      return {
        scores: await this.#scoresFor(words, needed, among),
        hitIn: (document, url) => hitIn(document, url, needed, this.#languageOf(document)),
      };
    });
  }

  async #scoresFor(
    words: readonly string[],
    needed: readonly string[],
    among?: readonly number[],
  ): Promise<Map<number, number>> {
    const scores = new Map<number, number>();
    if (words.length === 0) return scores;
    // A reader is also shown the entries that have no translation.
    const languages = this.locales.all.map(({ tag }) => languageOf(tag));
    const expression = [...new Set(languages.map((language) => expressionFor(words, needed, language)))].join(' OR ');
    const exact = words.join(' ');
    const loose = new Set(languages.map((language) => stemmed(needed, language)));
    const rows = among?.flatMap((id) => this.#selectOne.all([expression, id])) ?? this.#select.iterate([expression]);
    await forEachInTurns(rows as Iterable<[number, number]>, ([id, score]) => {
      const title = this.#titles.at(id)!;
      scores.set(id, score + TITLE_BONUS * (title.exact === exact ? 2 : Number(loose.has(title.loose))));
    });
    return scores;
  }

  async #update(documents: Documents): Promise<void> {
    const changed = documents.changesFrom(this.#indexed);
    if (changed.length === 0) return;
    const titles = new Map<number, Title | undefined>();
    await nextTurn();
    this.#database.exec('BEGIN');
    try {
      await forEachInTurns(changed, (id) => {
        if (this.#indexed.at(id)) this.#delete.run([id]);
        const document = documents.at(id);
        titles.set(id, document && this.#add(id, document));
        return titles.size < SLOW_ENTRIES && titles.size < changed.length ? nextTurn() : undefined;
      });
      this.#database.exec('COMMIT');
    } finally {
      if (this.#database.inTransaction) this.#database.exec('ROLLBACK');
    }
    this.#titles = this.#titles.with(titles);
    this.#indexed = documents;
  }

  #add(id: number, document: Document): Title {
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
    const [title = []] = columns;
    return { exact: title.join(' '), loose: stemmed(language.withoutSmallWords(title), language) };
  }

  #languageOf({ path }: Document): Language {
    const { locales } = this;
    const named = locales.inName(pagePathOf(path)) ?? locales.inPrefix(`/${path}`);
    return languageOf((named?.locale ?? locales.default).tag);
  }
}
