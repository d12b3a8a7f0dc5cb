import { withoutSuffix } from '../../urls/paths.js';
import { forEachInSteps, type Steps } from '../time-slices.js';
import type { Document } from '../entries/document.js';
import { byCodeUnits, sortedInSteps } from '../queries/merge-sort.js';

/** A page or a folder. It is shared by all requests, until an entry changes. */
export interface Branch {
  readonly name: string;
  /** From the repository's root, with a leading slash and without a suffix or a language. */
  readonly stem: string;
  readonly parent: Branch | undefined;
  document: Document | undefined;
  children: Branch[];
}

export interface Outline {
  readonly top: Branch;
  /** The branches that have a page, in reading order. */
  readonly pages: readonly Branch[];
  readonly byStem: ReadonlyMap<string, Branch>;
}

const INDEX_NAMES = ['index', '_index', 'readme'];
const WEIGHT_KEYS = ['weight', 'order', 'nav_order', 'sidebar_position'];

function weightOf({ document }: Branch): number {
  const weights = WEIGHT_KEYS.map((key) => document?.field(key)).map((value) =>
    typeof value === 'number' || (typeof value === 'string' && value.trim()) ? Number(value) : NaN,
  );
  return weights.find(Number.isFinite) ?? Number.MAX_VALUE;
}

/** Gives a folder its own page, unless it has one beside it, as `guide.md` is beside `guide/`. */
function* takeIndex(folder: Branch, byStem: Map<string, Branch>): Steps {
  let index: Branch | undefined;
  let best = INDEX_NAMES.length;
  yield* forEachInSteps(folder.children, (child) => {
    const rank = child.children.length === 0 ? INDEX_NAMES.indexOf(child.name.toLowerCase()) : -1;
    if (rank >= 0 && rank < best) [index, best] = [child, rank];
  });
  if (!index || folder.document) return;
  folder.document = index.document;
  folder.children = folder.children.filter((child) => child !== index);
  byStem.set(index.stem, folder).set(`${folder.stem}/index`, folder);
}

/** Sorts the children of a branch and of all below it, and adds those with a page to `pages`. */
function* putInOrder(branch: Branch, collator: Intl.Collator, pages: Branch[]): Steps {
  if (branch.document) pages.push(branch);
  const { children } = branch;
  if (children.length === 0) return yield;
  const weighed: { child: Branch; name: string; weight: number }[] = [];
  yield* forEachInSteps(children, (child) => weighed.push({ child, name: child.name, weight: weightOf(child) }));
  const sorted = yield* sortedInSteps(
    weighed,
    (a, b) => a.weight - b.weight || collator.compare(a.name, b.name) || byCodeUnits(a.name, b.name),
  );
  branch.children = sorted.map(({ child }) => child);
  for (const child of branch.children) yield* putInOrder(child, collator, pages);
}

/** `documents` lie in and below `folder`. `pathOf` gives a path without its language. Neither starts with a slash. */
export function* outlineOf(
  folder: string,
  documents: Iterable<Document>,
  pathOf: (document: Document) => string,
  language: string,
): Steps<Outline> {
  const stem = `/${folder}`.slice(0, -1);
  const top: Branch = {
    name: stem.split('/').at(-1) ?? '',
    stem,
    parent: undefined,
    document: undefined,
    children: [],
  };
  const byStem = new Map<string, Branch>();
  yield* forEachInSteps(documents, (document) => {
    let branch = top;
    for (const name of withoutSuffix(pathOf(document)).slice(folder.length).split('/')) {
      const stem = `${branch.stem}/${name}`;
      let child = byStem.get(stem);
      if (!child) {
        byStem.set(stem, (child = { name, stem, parent: branch, document: undefined, children: [] }));
        branch.children.push(child);
      }
      branch = child;
    }
    branch.document ??= document;
  });
  const folders = [top];
  yield* forEachInSteps(byStem.values(), (branch) => branch.children.length > 0 && folders.push(branch));
  for (const branch of folders) {
    yield* takeIndex(branch, byStem);
    yield;
  }
  const pages: Branch[] = [];
  yield* putInOrder(top, new Intl.Collator(language, { numeric: true }), pages);
  return { top, pages, byStem };
}
