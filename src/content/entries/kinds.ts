import { suffixOf, withoutSuffix } from '../../urls/paths.js';

export type EntryKind = 'markdown' | 'html' | 'text' | 'json' | 'yaml';

const KINDS = new Map<string, EntryKind>([
  ['md', 'markdown'],
  ['markdown', 'markdown'],
  ['html', 'html'],
  ['htm', 'html'],
  ['txt', 'text'],
  ['json', 'json'],
  ['yaml', 'yaml'],
  ['yml', 'yaml'],
]);

/** Undefined for other content, which can be pulled and listed but has no front matter and is not queried. */
export const kindOf = (path: string): EntryKind | undefined => KINDS.get(suffixOf(path).toLowerCase());

export const isPage = (kind: EntryKind | undefined): boolean => kind === 'markdown' || kind === 'html';

export const isData = (kind: EntryKind | undefined): boolean => kind === 'json' || kind === 'yaml';

/** Data that `entry` reads, but that has no kind, so that queries leave it out. */
export function tableFormatOf(path: string): 'toml' | 'csv' | undefined {
  const suffix = suffixOf(path).toLowerCase();
  return suffix === 'toml' || suffix === 'csv' ? suffix : undefined;
}

/** A page of another generator, in a format that is not read here. */
export const isForeignSource = (path: string): boolean =>
  /\.(mdx|mdoc|mdown|mkd|rst|adoc|asciidoc|textile|njk|liquid|astro)$/i.test(path);

export const isInDrafts = (path: string): boolean => /(^|\/)_drafts\//i.test(path);

/** `a.html` for `a.md`. */
export const pagePathOf = (path: string): string =>
  kindOf(path) === 'markdown' ? `${withoutSuffix(path)}.html` : path;

/** The stored paths that may answer for a path, best first. */
export function storedPathsFor(path: string): string[] {
  if (!path.endsWith('.html')) return [path];
  const stem = path.slice(0, -'html'.length);
  return [path, `${stem}md`, `${stem}markdown`];
}
