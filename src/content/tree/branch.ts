import { withoutSuffix } from '../../urls/paths.js';
import { forEachInTurns } from '../turns.js';
import type { Document } from '../entries/document.js';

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
  /** Where each of those is in `pages`. */
  readonly places: ReadonlyMap<Branch, number>;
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
function takeIndex(folder: Branch, byStem: Map<string, Branch>): void {
  let index: Branch | undefined;
  let best = INDEX_NAMES.length;
  for (const child of folder.children) {
    const rank = child.children.length === 0 ? INDEX_NAMES.indexOf(child.name.toLowerCase()) : -1;
    if (rank >= 0 && rank < best) [index, best] = [child, rank];
  }
  byStem.set(`${folder.stem}/index`, byStem.get(`${folder.stem}/index`) ?? folder);
  if (!index || folder.document) return;
  folder.document = index.document;
  folder.children = folder.children.filter((child) => child !== index);
  byStem.set(index.stem, folder).set(`${folder.stem}/index`, folder);
}

function sortChildren(branch: Branch, collator: Intl.Collator): void {
  branch.children = branch.children
    .map((child) => ({ child, name: child.name, weight: weightOf(child) }))
    .sort((a, b) => a.weight - b.weight || collator.compare(a.name, b.name) || (a.name < b.name ? -1 : 1))
    .map(({ child }) => child);
}

/** The branches with a page, in reading order. */
const pagesIn = (branch: Branch): Branch[] => [
  ...(branch.document ? [branch] : []),
  ...branch.children.flatMap(pagesIn),
];

/** `documents` lie in and below `folder`. `pathOf` gives a path without its language. Neither starts with a slash. */
export async function outlineOf(
  folder: string,
  documents: Iterable<Document>,
  pathOf: (document: Document) => string,
  language: string,
): Promise<Outline> {
  const stem = `/${folder}`.slice(0, -1);
  const top: Branch = {
    name: stem.split('/').at(-1) ?? '',
    stem,
    parent: undefined,
    document: undefined,
    children: [],
  };
  const byStem = new Map<string, Branch>();
  await forEachInTurns(documents, (document) => {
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
  const folders = [top, ...byStem.values()].filter(({ children }) => children.length > 0);
  await forEachInTurns(folders, (branch) => takeIndex(branch, byStem));
  const collator = new Intl.Collator(language, { numeric: true });
  await forEachInTurns(folders, (branch) => sortChildren(branch, collator));
  const pages = pagesIn(top);
  return { top, pages, places: new Map(pages.map((branch, place) => [branch, place])), byStem };
}
