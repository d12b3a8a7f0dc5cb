import { LRUCache } from 'lru-cache';
import { forEachInTurns, nextTurn } from '../turns.js';
import type { Document } from '../entries/document.js';
import { isPage } from '../entries/kinds.js';
import type { Column, Columns, Rank } from './field-values.js';
import { Matches } from './results.js';
import type { Selection } from './query.js';
import type { SearchIndex } from './search-index.js';
import type { Documents } from './entry-index.js';
import type { TimeZone } from '../../java/formats/time-zones.js';
import { QueryClock, testFor, type Test } from './conditions.js';

/** The ids that have each key. */
type Groups = Map<string, number[]>;

const MAX_CACHED_MATCHES = 500_000;
/** A sort of more matches than this has a turn of the event loop to itself. */
const LONG_SORT = 1000;

function foldersAbove(_id: number, { path }: Document): string[] {
  const folders: string[] = [];
  for (let end = path.indexOf('/'); end >= 0; end = path.indexOf('/', end + 1)) folders.push(path.slice(0, end + 1));
  return folders;
}

const SECTION_FILE = /(^|\/)_index[._][^/]*$/;

const KIND_TESTS = {
  page: (_id, { kind }) => isPage(kind),
  post: (_id, document) => isPage(document.kind) && document.date !== undefined && !SECTION_FILE.test(document.path),
} satisfies Record<string, Test>;

/** A snapshot of the entries for one locale and one kind of visitor. Lookup tables are built on demand. */
export class Collection {
  readonly #collator: Intl.Collator;
  #byFolder: Groups | undefined;
  #byTag: Groups | undefined;
  readonly #byField = new LRUCache<string, Groups>({ max: 50 });
  readonly #matches = new LRUCache<string, Matches>({
    maxSize: MAX_CACHED_MATCHES,
    sizeCalculation: ({ length }, key) => 100 + key.length + length,
  });

  constructor(
    readonly documents: Documents,
    readonly ids: ReadonlyMap<string, number>,
    language: string,
    readonly columns: Columns,
    private readonly searchIndex: () => Promise<SearchIndex>,
    private readonly timeZone: TimeZone,
  ) {
    this.#collator = new Intl.Collator(language, { numeric: true });
  }

  async select(selection: Selection): Promise<Matches> {
    const key = JSON.stringify(selection);
    let matches = this.#matches.get(key);
    if (!matches || matches.expires <= Date.now()) this.#matches.set(key, (matches = await this.#find(selection)));
    return matches;
  }

  async #find(selection: Selection): Promise<Matches> {
    const { documents } = this;
    const found = selection.words && (await this.searchIndex()).search(selection.words, documents);
    const clock = new QueryClock(this.timeZone);
    const tests = this.#testsFor(selection, clock);
    const ids: number[] = [];
    await forEachInTurns(found?.ids ?? (await this.#fewestCandidates(selection, clock)), (id) => {
      const document = documents[id];
      if (document && tests.every((test) => test(id, document))) ids.push(id);
    });
    const orders: { direction: number; ranks: Rank[] }[] = [];
    for (const { field, direction } of selection.order) {
      const rankOf = this.columns.ranksOf(field);
      const ranks: Rank[] = [];
      await forEachInTurns(ids, (id) => ranks.push(rankOf(id, documents[id]!)));
      orders.push({ direction, ranks });
    }
    const scores = found && ids.map((id) => found.scores[id]!);
    if (ids.length > LONG_SORT) await nextTurn();
    const positions = [...ids.keys()].sort(this.#comparerOf(ids, orders, scores));
    return new Matches(
      positions.map((position) => ids[position]!),
      this,
      clock.expires,
    );
  }

  #testsFor({ folder, kind, tag, conditions }: Selection, clock: QueryClock): Test[] {
    const tests = conditions.map((condition) => testFor(condition, this.columns, clock));
    if (kind) tests.push(KIND_TESTS[kind]);
    if (tag) tests.unshift((id, document) => this.columns.tags(id, document).includes(tag));
    if (folder) tests.unshift((_id, { path }) => path.startsWith(folder));
    return tests;
  }

  async #fewestCandidates({ folder, tag, conditions }: Selection, clock: QueryClock): Promise<Iterable<number>> {
    if (tag) return (this.#byTag ??= await this.#grouped(this.columns.tags)).get(tag) ?? [];
    let fewest = folder ? ((this.#byFolder ??= await this.#grouped(foldersAbove)).get(folder) ?? []) : undefined;
    for (const { field, operator, values } of conditions) {
      if (operator !== 'all' && !(operator === 'any' && values.length === 1)) continue;
      if (clock.dateFor(field, values[0] ?? '')) continue;
      const groups = this.#byField.get(field) ?? (await this.#grouped(this.columns.keysOf(field)));
      this.#byField.set(field, groups);
      const group = groups.get(values[0] ?? '') ?? [];
      if (!fewest || group.length < fewest.length) fewest = group;
    }
    return fewest ?? this.documents.keys();
  }

  async #grouped(keysOf: Column<readonly string[]>): Promise<Groups> {
    const groups: Groups = new Map();
    await forEachInTurns(this.documents.entries(), ([id, document]) => {
      for (const key of document ? keysOf(id, document) : []) {
        const group = groups.get(key);
        if (group) group.push(id);
        else groups.set(key, [id]);
      }
    });
    return groups;
  }

  /** Takes two positions in `ids`. */
  #comparerOf(
    ids: readonly number[],
    orders: readonly { direction: number; ranks: Rank[] }[],
    scores: readonly number[] | undefined,
  ): (a: number, b: number) => number {
    const pathAt = (position: number): string => this.documents[ids[position]!]!.path;
    return (a, b) => {
      for (const { ranks, direction } of orders) {
        const difference = this.#compare(ranks[a] ?? null, ranks[b] ?? null, direction);
        if (difference) return difference;
      }
      return (scores && scores[b]! - scores[a]!) || (pathAt(a) < pathAt(b) ? -1 : 1);
    };
  }

  /** Entries without the field come last in either direction. */
  #compare(a: Rank, b: Rank, direction: number): number {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    if (typeof a === 'number') return direction * (typeof b === 'number' ? a - b : -1);
    return direction * (typeof b === 'number' ? 1 : this.#collator.compare(a, b));
  }
}
