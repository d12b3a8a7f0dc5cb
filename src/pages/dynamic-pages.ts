import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { PathRouter } from '../urls/path-router.js';
import type { RoutePattern } from '../urls/route-pattern.js';
import { SiteError } from '../errors/site-error.js';

export interface DynamicMatch {
  file: SiteFile;
  params: Readonly<Record<string, string>>;
  /** How many folders deep the definition lies before its first parameter. */
  depth: number;
}

const PARAMETER = /^\[(\.\.\.)?([A-Za-z_][\w-]*)\]$/;

export const isDynamic = (stem: string): boolean =>
  stem.includes('[') && stem.split('/').some((segment) => PARAMETER.test(segment));

export const parameterNamesIn = (stem: string): string[] =>
  stem.split('/').flatMap((segment) => PARAMETER.exec(segment)?.[2] ?? []);

/** A sort key for precedence: literal names, then `[id]`, then `[...path]`. */
const shapeOf = (segments: string[]): string =>
  segments.map((segment) => (PARAMETER.test(segment) ? (segment.startsWith('[.') ? '2' : '1') : '0')).join('');

const patternOf = (segments: string[]): RoutePattern =>
  segments.flatMap((segment): RoutePattern => {
    const [, rest, name] = PARAMETER.exec(segment) ?? [];
    return name === undefined ? [`/${segment}`] : ['/', { name, isWildcard: rest !== undefined }];
  });

/** Definitions with `[id]` or `[...path]` in their names. Only the folders along a path are looked into. */
export class DynamicPages {
  /** By folder, a router for the definitions whose first parameter is a name in that folder. */
  readonly #routers: () => Map<string, PathRouter<string[]>>;

  constructor(private readonly root: FileRoot) {
    this.#routers = root.files.untilChange(() => new Map<string, PathRouter<string[]>>());
  }

  /** `stem` is a path without its suffix. Throws when two definitions claim it equally. */
  match(stem: string, defaultStem: string): DynamicMatch | undefined {
    const segments = stem.split('/').slice(1);
    const [best, second] = this.#foldersAlong(segments)
      .flatMap((folder) => this.#routerOf(folder).match(stem))
      // `/products/` is the folder's own page, not the product "index".
      .filter(({ value }) => segments.at(-1) !== defaultStem || !shapeOf(value).endsWith('1'))
      .sort((a, b) => shapeOf(a.value).localeCompare(shapeOf(b.value)));
    const file = best && this.#fileOf(best.value);
    if (!best || !file) return undefined;
    const rival = second && shapeOf(second.value) === shapeOf(best.value) && this.#fileOf(second.value);
    if (rival) throw conflict(file, rival);
    return { file, params: best.params, depth: shapeOf(best.value).search(/[12]/) };
  }

  /** Every pair of definitions that claim the same paths. */
  conflicts(): SiteError[] {
    const claims = new Map<string, SiteFile>();
    return this.root.allPaths().flatMap((path) => {
      const file = path.endsWith('.xml') && isDynamic(path.slice(0, -4)) && this.root.find(path);
      if (!file) return [];
      const claim = path.replace(/\[(\.\.\.)?[\w-]+\]/g, '[$1]');
      const earlier = claims.get(claim);
      claims.set(claim, file);
      return earlier ? [conflict(earlier, file)] : [];
    });
  }

  #fileOf(segments: string[]): SiteFile | undefined {
    return this.root.find(`${segments.join('/')}.xml`);
  }

  #foldersAlong(segments: string[]): string[][] {
    const folders: string[][] = [[]];
    for (const name of segments.slice(0, -1)) {
      const folder = segments.slice(0, folders.length);
      if (PARAMETER.test(name) || !this.root.hasFolder(folder.join('/'))) break;
      folders.push(folder);
    }
    return folders;
  }

  #routerOf(folder: string[]): PathRouter<string[]> {
    const key = folder.join('/');
    let router = this.#routers().get(key);
    if (!router) {
      router = new PathRouter<string[]>();
      const names = this.root.namesIn(key).filter((name) => PARAMETER.test(name.replace(/\.xml$/, '')));
      for (const segments of this.#definitionsAmong(folder, names.sort()))
        router.add(patternOf(segments), [], segments);
      this.#routers().set(key, router);
    }
    return router;
  }

  #definitionsAmong(folder: string[], names: string[]): string[][] {
    return names.flatMap((name) => {
      const path = [...folder, name].join('/');
      if (name.endsWith('.xml') && this.root.find(path)) return [[...folder, name.slice(0, -4)]];
      // Nothing can follow `[...path]`.
      if (name.startsWith('[...') || this.#leadsBack(path, folder)) return [];
      this.root.requireReadable(`${path}/default.xml`);
      return this.#definitionsAmong([...folder, name], this.root.namesIn(path).sort());
    });
  }

  /** Whether `path` is a link to `folder` or to a folder above it. */
  #leadsBack(path: string, folder: string[]): boolean {
    const target = this.root.folderAt(path);
    return [...folder, ''].some((_, depth) => this.root.folderAt(folder.slice(0, depth).join('/')) === target);
  }
}

function conflict(first: SiteFile, second: SiteFile): SiteError {
  return new SiteError('ambiguous-page', `${second.name} claims the same paths as ${first.name}`, {
    place: second.start(),
    hint: 'Remove one of them, or move it into a folder of its own.',
  });
}
