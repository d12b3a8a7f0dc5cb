import { PathPattern } from '../urls/path-pattern.js';
import { suffixOf, withoutSuffix } from '../urls/paths.js';
import type { XmlElement } from '../xml/xml-element.js';
import { guardPatternsOf } from './guard-patterns.js';

/** The page or file that patterns are matched against, with all its aliases. */
export interface PathSubject {
  /** The canonical path, and any others by which the same thing can be asked for. */
  paths: readonly string[];
  /** A page has other types; a static file does not. */
  isPage: boolean;
}

const GUARDS = ['protect', 'pre-evaluation-action', 'path-action'];

/** The actions of one kind that apply by path, such as the path actions. */
export class PathCalls {
  readonly #entries: { call: XmlElement; pattern: PathPattern; alsoCovers: string | undefined }[];
  readonly #defaultPage: string;

  constructor(calls: readonly XmlElement[], { defaultPage, basePath }: { defaultPage: string; basePath: string }) {
    this.#defaultPage = defaultPage;
    this.#entries = calls.flatMap((call) => {
      const patterns = GUARDS.includes(call.name)
        ? guardPatternsOf(call, basePath)
        : [new PathPattern(call.attribute('path') ?? '*')];
      const isPathAction = ['path-action', 'protect'].includes(call.name);
      return patterns.map((pattern) => ({
        call,
        pattern,
        alsoCovers: this.#typeThatStandsForAll(pattern.text, isPathAction),
      }));
    });
  }

  matching({ paths, isPage }: PathSubject): XmlElement[] {
    if (this.#entries.length === 0) return [];
    const spellings = paths.flatMap((path) => this.#spellingsOf(path, isPage));
    const calls = this.#entries
      .filter(
        ({ pattern, alsoCovers }) =>
          spellings.some((spelling) => pattern.matches(spelling)) ||
          (isPage && alsoCovers && paths.some((path) => pattern.matches(`${withoutSuffix(path)}.${alsoCovers}`))),
      )
      .map(({ call }) => call);
    return [...new Set(calls)];
  }

  /** `/a/index.html` is also `/a/` and `/a`; the page `/a.html` is also `/a`. */
  #spellingsOf(path: string, isPage: boolean): string[] {
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    const stem = withoutSuffix(path);
    const hasShortName = isPage || suffixOf(path) === suffixOf(this.#defaultPage);
    if (!hasShortName) return [path];
    return stem === folder + withoutSuffix(this.#defaultPage)
      ? [path, stem, folder, folder.slice(0, -1)]
      : [path, stem];
  }

  /**
   * A guard on `/admin.html` or `/admin/*.html` covers those pages in every type. `*.wml` and `/feeds/*.rss` cover
   * one type only, as does a pre-evaluation action that responds to `/ping.txt` itself.
   */
  #typeThatStandsForAll(pattern: string, isPathAction: boolean): string | undefined {
    const type = suffixOf(pattern);
    if (!type || type.includes('*') || /^[/*]+$/.test(withoutSuffix(pattern))) return undefined;
    const namesOnePage = isPathAction && !withoutSuffix(pattern).endsWith('*');
    return namesOnePage || type === suffixOf(this.#defaultPage) ? type : undefined;
  }
}
