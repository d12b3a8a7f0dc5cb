import { withoutSuffix } from '../urls/paths.js';

/** `de-CH`, then `de`. */
export function fallbackTagsOf(tag: string): string[] {
  const parts = tag.split('-');
  return parts.map((_part, dropped) => parts.slice(0, parts.length - dropped).join('-'));
}

export const nameSuffixOf = (tag: string): string => `_${tag.replaceAll('-', '_')}`;

/** All the ways in which a file's name may give a language: `_de_CH`, `.de-CH` and `.de-ch`. */
export const nameSuffixesOf = (tag: string): string[] => [
  ...new Set([nameSuffixOf(tag), `.${tag}`, `.${tag.toLowerCase()}`]),
];

/** `/dogs_fr.html` for `/dogs.html` and `_fr`. */
export function withNameSuffix(path: string, suffix: string): string {
  const stem = withoutSuffix(path);
  return stem + suffix + path.slice(stem.length);
}

/** A language, and the names under which a file is looked for in it. */
export class Locale {
  constructor(
    /** Such as `de-CH`. */
    readonly tag: string,
    /** Such as `_de_CH`, `_de` and the empty string, best first. */
    readonly suffixes: readonly string[],
  ) {}

  pathsFor(path: string): string[] {
    return this.suffixes.length === 1 ? [path] : this.suffixes.map((suffix) => withNameSuffix(path, suffix));
  }

  /** Calls `find` with each localised name of `path`, most specific first, and returns the first result. */
  first<T>(path: string, find: (path: string) => T | undefined): T | undefined {
    if (this.suffixes.length === 1) return find(path);
    for (const candidate of this.pathsFor(path)) {
      const found = find(candidate);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
