import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { forEachInTurns, nextTurn } from '../turns.js';
import type { Document } from '../entries/document.js';
import { isPage } from '../entries/kinds.js';
import { rankOf, type Column, type Columns, type Rank } from './field-values.js';
import { Matches, type Ranking } from './results.js';
import type { Selection } from './query.js';
import type { Revision, SearchMatches } from '../search/search-index.js';
import { isListedIn, type Shown } from './shown.js';
import { Snapshot, type Documents } from './snapshot.js';
import { Sequence, Table } from './table.js';
import { Outline } from '../tree/branch.js';
import { KeyedQueue } from '../stores/locks.js';
import type { TimeZone } from '../../java/formats/time-zones.js';
import { QueryClock, testFor, type Test } from './conditions.js';

export interface CollectionSettings {
  readonly language: string;
  readonly timeZone: TimeZone;
  readonly columns: Columns;
  readonly pageOf: (path: string) => string;
  search(words: readonly string[], view: View, revision?: Revision): Promise<SearchMatches>;
  /** Whether `get` would give this document for its page, among those that exist. */
  isBest(document: Document, exists: (path: string) => boolean): boolean;
}

/** The entries that a reader's lists hold at one moment. */
interface View {
  readonly snapshot: Snapshot;
  readonly visibility: Shown['visibility'];
  readonly documents: Documents;
}

/** Something that was worked out from these documents. */
interface Derived<T> {
  readonly value: T;
  readonly documents: Documents;
}

/** After more changes than this, to start afresh is cheaper than to take them in one by one. */
const MAX_CHANGES = 500;
const MAX_CACHED_MATCHES = 500_000;
/** A sort of more matches than this has a turn of the event loop to itself. */
const LONG_SORT = 1000;

function foldersAbove(_id: number, { path }: Document): string[] {
  const folders: string[] = [];
  for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) folders.push(path.slice(0, end + 1));
  return folders;
}

const scoreOf = (id: number, { scores, revised }: Ranking): number | undefined =>
  (revised.has(id) ? revised : scores).get(id);

/** In matches. One of those, with its score, takes as much memory as several ids of a word's holders. */
function roomFor({ length, ranking }: Matches): number {
  const holders = [...(ranking?.holders.values() ?? [])];
  return holders.reduce((sum, ids) => sum + Math.ceil(ids.length / 8), length + (ranking?.revised.size ?? 0));
}

const SECTION_FILE = /(^|\/)_index[._][^/]*$/;
/** In any language. */
const HOME_FILE = /^(index|readme)([._][a-z]{2,3}([_-][a-z]{2})?)?\.\w+$/i;

const KIND_TESTS = {
  page: (_id, { kind }) => isPage(kind),
  article: (_id, { kind, path }) => isPage(kind) && !SECTION_FILE.test(path) && !HOME_FILE.test(path),
  post: (_id, document) => isPage(document.kind) && document.date !== undefined && !SECTION_FILE.test(document.path),
} satisfies Record<string, Test>;

/** The lists of one locale and one kind of visitor. After a write, each takes in only the entries that have changed. */
export class Collection {
  readonly #collator: Intl.Collator;
  #view: View = { snapshot: new Snapshot(), visibility: new Table(), documents: new Table() };
  /** The ids that have each key, by folder, tag or field. */
  readonly #groups = new LRUCache<string, Derived<Map<string, number[]>>>({ max: 50 });
  readonly #matches = new LRUCache<string, Derived<Matches>>({
    maxSize: MAX_CACHED_MATCHES,
    sizeCalculation: ({ value }, key) => 500 + key.length + roomFor(value),
  });
  readonly #outlines = new LRUCache<string, Derived<Outline>>({
    maxSize: MAX_CACHED_MATCHES,
    sizeCalculation: ({ value }, key) => 500 + key.length + value.top.pageCount,
  });
  /** Requests that overlap wait for the first, and then have little left to do. */
  readonly #queue = new KeyedQueue();

  constructor(private readonly settings: CollectionSettings) {
    this.#collator = new Intl.Collator(settings.language, { numeric: true });
  }

  async select(selection: Selection, snapshot: Snapshot, shown: Shown): Promise<Matches> {
    const view = await this.#viewOf(snapshot, shown);
    const key = JSON.stringify(selection);
    const known = this.#unexpired(key);
    if (known?.documents === view.documents) return known.value;
    return this.#queue.run(key, async () => {
      const earlier = this.#unexpired(key);
      const value = (earlier && (await this.#updated(earlier, selection, view))) ?? (await this.#find(selection, view));
      this.#matches.set(key, { value, documents: view.documents });
      return value;
    });
  }

  /** A tree has its own order, and no conditions that time could change. */
  async outline(selection: Selection, snapshot: Snapshot, shown: Shown): Promise<Outline> {
    const { documents } = await this.#viewOf(snapshot, shown);
    const key = `/${selection.folder}`;
    const known = this.#outlines.get(key);
    if (known?.documents === documents) return known.value;
    return this.#queue.run(key, async () => {
      const earlier = this.#outlines.get(key);
      const clock = new QueryClock(this.settings.timeZone);
      const changed = earlier
        ? documents.changesFrom(earlier.documents)
        : await this.#fewestCandidates(selection, clock, documents);
      const pagesAmong = async (among: Documents): Promise<Document[]> =>
        (await this.#matching(changed, among, selection, clock)).map((id) => among.at(id)!);
      const outline = earlier?.value ?? new Outline(selection.folder, this.settings.pageOf, this.#collator);
      const value = await outline.with(earlier ? await pagesAmong(earlier.documents) : [], await pagesAmong(documents));
      this.#outlines.set(key, { value, documents });
      return value;
    });
  }

  async #viewOf(snapshot: Snapshot, shown: Shown): Promise<View> {
    const isCurrent = this.#view.snapshot === snapshot && this.#view.visibility === shown.visibility;
    return isCurrent ? this.#view : this.#queue.run('', () => this.#moveTo(snapshot, shown));
  }

  #unexpired(key: string): Derived<Matches> | undefined {
    const known = this.#matches.get(key);
    return known && Date.now() < known.value.expires ? known : undefined;
  }

  async #moveTo(snapshot: Snapshot, shown: Shown): Promise<View> {
    const { visibility } = shown;
    const last = this.#view;
    const exists = (path: string): boolean => visibility.at(snapshot.idOf(path) ?? -1) !== undefined;
    const decided = visibility.changesFrom(last.visibility);
    // An entry that was published by its date, not by a write, may take the place of any other language or format.
    const written = new Set(snapshot.changesFrom(last.snapshot));
    const ids = decided.every((id) => written.has(id))
      ? written
      : new Set([...written, ...snapshot.changesFrom(new Snapshot())]);
    const changes = new Map<number, Document | undefined>();
    await forEachInTurns(ids, (id) => {
      const document = snapshot.documents.at(id);
      const isShown = document && isListedIn(shown, id) && this.settings.isBest(document, exists);
      changes.set(id, isShown ? document : undefined);
    });
    return (this.#view = { snapshot, visibility, documents: last.documents.with(changes) });
  }

  /** Undefined where the matches have to be found afresh. */
  async #updated(
    { value: matches, documents: before }: Derived<Matches>,
    selection: Selection,
    view: View,
  ): Promise<Matches | undefined> {
    const { documents } = view;
    const changed = documents.changesFrom(before);
    if (changed.length === 0) return matches;
    if (changed.length > MAX_CHANGES) return undefined;
    const ranking = selection.words && (await this.#reranked(matches, changed, selection.words, view));
    if (selection.words && !ranking) return undefined;
    const clock = new QueryClock(this.settings.timeZone);
    const removed = await this.#matching(changed, before, selection, clock, matches.ranking);
    const added = await this.#matching(changed, documents, selection, clock, ranking);
    // If the time has come, the old entries may no longer pass the tests that they once did.
    if (matches.expires <= Date.now()) return undefined;
    const expires = Math.min(matches.expires, clock.expires);
    if (removed.length + added.length === 0 && expires === matches.expires && !ranking) return matches;
    let { ids } = matches;
    for (const id of removed) ids = ids.without(id, this.#isBefore(id, before, selection, matches.ranking));
    for (const id of added) ids = ids.with(id, this.#isBefore(id, documents, selection, ranking));
    if (ids.length !== matches.length - removed.length + added.length) return undefined;
    return matches.changedTo(new Matches(ids, view, this.settings.columns, expires, ranking), removed, added);
  }

  /** Undefined if the changes have altered what a word weighs, and so the scores of the other entries. */
  async #reranked(
    { ranking }: Matches,
    changed: number[],
    words: readonly string[],
    view: View,
  ): Promise<Ranking | undefined> {
    if (!ranking || ranking.revised.size + changed.length > MAX_CHANGES) return undefined;
    const { scores, weights, holders } = await this.settings.search(words, view, {
      ids: changed,
      holders: ranking.holders,
    });
    if (!isDeepStrictEqual(weights, ranking.weights)) return undefined;
    const revised = new Map([...ranking.revised, ...changed.map((id) => [id, scores.get(id)] as const)]);
    return { ...ranking, holders, revised };
  }

  /** In the order of `#comparerOf`. */
  #isBefore(id: number, documents: Documents, { order }: Selection, ranking?: Ranking): (other: number) => boolean {
    const document = documents.at(id)!;
    return (otherId) => {
      const other = documents.at(otherId)!;
      for (const { field, direction } of order) {
        const difference = this.#compare(rankOf(other, field), rankOf(document, field), direction);
        if (difference) return difference < 0;
      }
      const lead = ranking && scoreOf(otherId, ranking)! - scoreOf(id, ranking)!;
      return lead ? lead > 0 : other.path < document.path;
    };
  }

  async #matching(
    candidates: Iterable<number>,
    documents: Documents,
    selection: Selection,
    clock: QueryClock,
    ranking?: Ranking,
  ): Promise<number[]> {
    const tests = this.#testsFor(selection, clock);
    if (ranking) tests.unshift((id) => scoreOf(id, ranking) !== undefined);
    const ids: number[] = [];
    await forEachInTurns(candidates, (id) => {
      const document = documents.at(id);
      if (document && tests.every((test) => test(id, document))) ids.push(id);
    });
    return ids;
  }

  async #find(selection: Selection, view: View): Promise<Matches> {
    const { documents } = view;
    const { columns, timeZone } = this.settings;
    const found = selection.words && (await this.settings.search(selection.words, view));
    const clock = new QueryClock(timeZone);
    const candidates = found?.scores.keys() ?? (await this.#fewestCandidates(selection, clock, documents));
    const ids = await this.#matching(candidates, documents, selection, clock);
    const orders: { direction: number; ranks: Rank[] }[] = [];
    for (const { field, direction } of selection.order) {
      const column = columns.ranksOf(field);
      const ranks: Rank[] = [];
      await forEachInTurns(ids, (id) => ranks.push(column(id, documents.at(id)!)));
      orders.push({ direction, ranks });
    }
    const scores = found && ids.map((id) => found.scores.get(id)!);
    if (ids.length > LONG_SORT) await nextTurn();
    const paths = ids.map((id) => documents.at(id)!.path);
    const positions = [...ids.keys()].sort(this.#comparerOf(paths, orders, scores));
    return new Matches(
      Sequence.of(positions.map((position) => ids[position]!)),
      view,
      columns,
      clock.expires,
      found && {
        ...found,
        // Only those of the matches, by which the cache measures its size.
        scores: new Map(ids.map((id) => [id, found.scores.get(id)!])),
        revised: new Map(),
      },
    );
  }

  #testsFor({ folder, kind, tag, conditions }: Selection, clock: QueryClock): Test[] {
    const tests = conditions.map((condition) => testFor(condition, this.settings.columns, clock));
    if (kind) tests.push(KIND_TESTS[kind]);
    if (tag) tests.unshift((id, document) => this.settings.columns.tags(id, document).includes(tag));
    if (folder) tests.unshift((_id, { path }) => path.startsWith(folder));
    return tests;
  }

  async #fewestCandidates(
    { folder, tag, conditions }: Selection,
    clock: QueryClock,
    documents: Documents,
  ): Promise<number[]> {
    const { columns } = this.settings;
    if (tag) return this.#candidatesIn('field tags', columns.tags, tag, documents);
    let fewest = folder ? await this.#candidatesIn('folder', foldersAbove, folder, documents) : undefined;
    for (const { field, operator, values } of conditions) {
      if (operator !== 'all' && !(operator === 'any' && values.length === 1)) continue;
      if (clock.dateFor(field, values[0] ?? '')) continue;
      const group = await this.#candidatesIn(`field ${field}`, columns.keysOf(field), values[0] ?? '', documents);
      if (!fewest || group.length < fewest.length) fewest = group;
    }
    return fewest ?? documents.changesFrom(new Table());
  }

  /** The ids that had a key when the entries were grouped, and those that have changed since. */
  async #candidatesIn(
    name: string,
    keysOf: Column<readonly string[]>,
    key: string,
    documents: Documents,
  ): Promise<number[]> {
    const known = this.#groups.get(name);
    const changed = known ? documents.changesFrom(known.documents) : [];
    if (known && changed.length <= MAX_CHANGES) {
      const group = known.value.get(key) ?? [];
      return changed.length === 0 ? group : [...new Set([...group, ...changed])];
    }
    const groups = new Map<string, number[]>();
    await forEachInTurns(documents.entries(), ([id, document]) => {
      for (const found of keysOf(id, document)) {
        const group = groups.get(found);
        if (group) group.push(id);
        else groups.set(found, [id]);
      }
    });
    this.#groups.set(name, { value: groups, documents });
    return groups.get(key) ?? [];
  }

  /** Takes two positions in `paths`. */
  #comparerOf(
    paths: readonly string[],
    orders: readonly { direction: number; ranks: Rank[] }[],
    scores: readonly number[] | undefined,
  ): (a: number, b: number) => number {
    return (a, b) => {
      for (const { ranks, direction } of orders) {
        const difference = this.#compare(ranks[a] ?? null, ranks[b] ?? null, direction);
        if (difference) return difference;
      }
      return (scores && scores[b]! - scores[a]!) || (paths[a]! < paths[b]! ? -1 : 1);
    };
  }

  /** Entries without the field come last in either direction. */
  #compare(a: Rank, b: Rank, direction: number): number {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    if (typeof a === 'number') return direction * (typeof b === 'number' ? a - b : -1);
    return direction * (typeof b === 'number' ? 1 : this.#collator.compare(a, b));
  }
}
