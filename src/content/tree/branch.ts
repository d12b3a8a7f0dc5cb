import { withoutSuffix } from '../../urls/paths.js';
import { forEachInTurns } from '../turns.js';
import type { Document } from '../entries/document.js';
import { firstNot } from '../queries/table.js';

/** A page or a folder. It never changes, so a changed tree shares all the branches that the change leaves alone. */
export interface Branch {
  readonly name: string;
  /** From the repository's root, with a leading slash and without a suffix or a language. */
  readonly stem: string;
  /** Its own page, or else its index's. */
  readonly document: Document | undefined;
  /** In reading order, and without the index. */
  readonly children: readonly Branch[];
  /** Its own page and all below it. */
  readonly pageCount: number;
  readonly weight: number;
  /** The entries that have this stem, such as `a.md` and `a.htm`. The first is the page. */
  readonly own: readonly Document[];
  /** All that is in the folder, in the order to look it up in. */
  readonly byName: readonly Branch[];
  /** Those that could be the folder's page, best first. */
  readonly indexes: readonly Branch[];
}

/** An entry that comes or goes, with the names that lead to it. */
interface Change {
  readonly names: readonly string[];
  readonly document: Document;
  readonly isAdded: boolean;
}

type Comparer = (a: Branch, b: Branch) => number;

const INDEX_NAMES = ['index', '_index', 'readme'];
const WEIGHT_KEYS = ['weight', 'order', 'nav_order', 'sidebar_position'];
/** For more changes to a folder than this, a sort is cheaper than finding the place of each. */
const FEW_CHANGES = 100;
const NONE: readonly never[] = [];

function weightOf(document: Document | undefined): number {
  const weights = WEIGHT_KEYS.map((key) => document?.field(key)).map((value) =>
    typeof value === 'number' || (typeof value === 'string' && value.trim()) ? Number(value) : NaN,
  );
  return weights.find(Number.isFinite) ?? Number.MAX_VALUE;
}

const compareNames: Comparer = (a, b) => Number(a.name > b.name) - Number(a.name < b.name);

const placeIn = (sorted: readonly Branch[], branch: Branch, compare: Comparer): number =>
  firstNot(sorted.length, (place) => compare(sorted[place]!, branch) < 0);

function replaced(sorted: readonly Branch[], old: Branch[], fresh: Branch[], compare: Comparer): readonly Branch[] {
  if (old.length + fresh.length === 0) return sorted;
  if (old.length + fresh.length > FEW_CHANGES) {
    const gone = new Set(old);
    return [...sorted.filter((branch) => !gone.has(branch)), ...fresh].sort(compare);
  }
  const branches = sorted.slice();
  for (const branch of old) branches.splice(placeIn(branches, branch, compare), 1);
  for (const branch of fresh) branches.splice(placeIn(branches, branch, compare), 0, branch);
  return branches;
}

function childNamed({ byName }: Branch, name: string): Branch | undefined {
  const child = byName[firstNot(byName.length, (place) => byName[place]!.name < name)];
  return child?.name === name ? child : undefined;
}

const indexRankOf = ({ name, byName }: Branch): number =>
  byName.length === 0 ? INDEX_NAMES.indexOf(name.toLowerCase()) : -1;

/** What gives a folder its page, unless it has one beside it, as `guide.md` is beside `guide/`. */
const indexOf = ({ own, indexes }: Pick<Branch, 'own' | 'indexes'>): Branch | undefined =>
  own.length === 0 ? indexes[0] : undefined;

const emptyBranch = (stem: string): Branch => ({
  name: stem.slice(stem.lastIndexOf('/') + 1),
  stem,
  document: undefined,
  children: NONE,
  pageCount: 0,
  weight: Number.MAX_VALUE,
  own: NONE,
  byName: NONE,
  indexes: NONE,
});

const pageCountOf = (branches: Branch[]): number => branches.reduce((sum, { pageCount }) => sum + pageCount, 0);

/** The pages in and below one folder. It is shared by all requests, and a write makes a new one from it. */
export class Outline {
  readonly #compare: Comparer;

  /** `folder` is empty or ends with a slash. `pageOf` gives a stored path without its language. */
  constructor(
    private readonly folder: string,
    private readonly pageOf: (path: string) => string,
    private readonly collator: Intl.Collator,
    readonly top = emptyBranch(`/${folder}`.slice(0, -1)),
  ) {
    this.#compare = (a, b) => a.weight - b.weight || collator.compare(a.name, b.name) || compareNames(a, b);
  }

  async with(removed: Document[], added: Document[]): Promise<Outline> {
    const changes: Change[] = [];
    await forEachInTurns([...removed, ...added], (document) => {
      const names = withoutSuffix(this.pageOf(document.path)).slice(this.folder.length).split('/');
      changes.push({ names, document, isAdded: changes.length >= removed.length });
    });
    return new Outline(this.folder, this.pageOf, this.collator, await this.#changed(this.top, changes, 0));
  }

  /** The branches from the top one to a page, whose path starts with a slash. Undefined if it is not in the tree. */
  trailTo(path: string): Branch[] | undefined {
    const stem = withoutSuffix(this.pageOf(path));
    if (!stem.startsWith(`/${this.folder}`)) return undefined;
    const names = stem.slice(this.folder.length + 1).split('/');
    const trail = [this.top];
    for (const [depth, name] of names.entries()) {
      const folder = trail.at(-1)!;
      const [child, index] = [childNamed(folder, name), indexOf(folder)];
      const isFolderItself =
        (child && child === index) || (name === 'index' && folder.byName.length > 0 && (index ?? !child));
      if (isFolderItself && depth === names.length - 1) break;
      if (!child) return undefined;
      trail.push(child);
    }
    return trail;
  }

  /** The page before or after the end of a trail, in reading order. */
  neighbourOf(trail: readonly Branch[], step: -1 | 1): Branch | undefined {
    const current = trail.at(-1);
    if (!current?.document) return undefined;
    if (step > 0 && current.children[0]) return firstPageIn(current.children[0]);
    for (let depth = trail.length - 1; depth > 0; depth--) {
      const folder = trail[depth - 1]!;
      const sibling = folder.children[placeIn(folder.children, trail[depth]!, this.#compare) + step];
      if (sibling) return step > 0 ? firstPageIn(sibling) : lastPageIn(sibling);
      if (step < 0 && folder.document) return folder;
    }
    return undefined;
  }

  async #changed(branch: Branch, changes: Change[], depth: number): Promise<Branch> {
    let { own } = branch;
    const below = new Map<string, Change[]>();
    for (const change of changes) {
      const { names, document, isAdded } = change;
      const name = names[depth];
      if (name !== undefined) (below.get(name) ?? below.set(name, []).get(name)!).push(change);
      else if (isAdded) own = own.concat(document).sort((a, b) => (a.path < b.path ? -1 : 1));
      else own = own.filter((other) => other !== document);
    }
    const old: Branch[] = [];
    const fresh: Branch[] = [];
    await forEachInTurns(below, async ([name, itsChanges]) => {
      const child = childNamed(branch, name);
      if (child) old.push(child);
      const changed = await this.#changed(child ?? emptyBranch(`${branch.stem}/${name}`), itsChanges, depth + 1);
      if (changed.pageCount > 0) fresh.push(changed);
    });
    return this.#withParts(branch, own, old, fresh);
  }

  #withParts(branch: Branch, own: readonly Document[], old: Branch[], fresh: Branch[]): Branch {
    const mayBeIndex = (child: Branch): boolean => indexRankOf(child) >= 0;
    const byRank: Comparer = (a, b) => indexRankOf(a) - indexRankOf(b) || compareNames(a, b);
    const indexes = replaced(branch.indexes, old.filter(mayBeIndex), fresh.filter(mayBeIndex), byRank);
    const [oldIndex, index] = [indexOf(branch), indexOf({ own, indexes })];
    // Any that could be the index may join the children or leave them, though it has not changed itself.
    const gone = [...new Set([...old, ...branch.indexes])].filter((child) => child !== oldIndex);
    const come = [...new Set([...fresh, ...indexes])].filter((child) => child !== index);
    const document = own[0] ?? index?.document;
    const pageChange = pageCountOf(come) - pageCountOf(gone) + Number(!!document) - Number(!!branch.document);
    return {
      ...branch,
      document,
      children: replaced(branch.children, gone, come, this.#compare),
      pageCount: branch.pageCount + pageChange,
      weight: weightOf(document),
      own,
      byName: replaced(branch.byName, old, fresh, compareNames),
      indexes,
    };
  }
}

const firstPageIn = (branch: Branch): Branch => (branch.document ? branch : firstPageIn(branch.children[0]!));

function lastPageIn(branch: Branch): Branch {
  const last = branch.children.at(-1);
  return last ? lastPageIn(last) : branch;
}

/** The branches with a page, in reading order. */
export const pagesIn = (branch: Branch): Branch[] => [
  ...(branch.document ? [branch] : []),
  ...branch.children.flatMap(pagesIn),
];
