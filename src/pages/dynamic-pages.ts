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
  /** The definitions discovered so far. */
  readonly #known: () => { router: PathRouter<string>; names: Set<string> };
  readonly #parametersByFolder: () => Map<string, string[]>;

  constructor(private readonly root: FileRoot) {
    this.#known = root.files.untilChange(() => ({ router: new PathRouter<string>(), names: new Set<string>() }));
    this.#parametersByFolder = root.files.untilChange(() => new Map<string, string[]>());
  }

  /** `stem` is a path without its suffix. Throws when two definitions claim it equally. */
  match(stem: string, defaultStem: string): DynamicMatch | undefined {
    if (!this.#hasParametersAlong(stem)) return undefined;
    const [best, second] = this.#candidates([], stem.split('/').slice(1), defaultStem)
      .filter((segments) => segments.some((segment) => PARAMETER.test(segment)))
      .sort((a, b) => shapeOf(a).localeCompare(shapeOf(b)));
    const file = best && this.#fileOf(best);
    if (!best || !file) return undefined;
    const rival = second && shapeOf(second) === shapeOf(best) && this.#fileOf(second);
    if (rival) throw conflict(file, rival);
    return { file, params: this.#paramsOf(best, stem), depth: shapeOf(best).search(/[12]/) };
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

  /** Whether any folder on the way to `stem` has a dynamic name in it. */
  #hasParametersAlong(stem: string): boolean {
    for (let slash = 0; slash >= 0; slash = stem.indexOf('/', slash + 1)) {
      const folder = stem.slice(1, Math.max(1, slash));
      if (!this.root.hasFolder(folder)) break;
      if (this.#parametersIn(folder).length > 0) return true;
    }
    return false;
  }

  #fileOf(segments: string[]): SiteFile | undefined {
    return this.root.find(`${segments.join('/')}.xml`);
  }

  #candidates(taken: string[], [segment = '', ...rest]: string[], defaultStem: string): string[][] {
    const parameters = this.#parametersIn(taken.join('/'));
    const restOfPath = parameters.filter((name) => name.startsWith('[.')).map((name) => [...taken, name]);
    // `/products/` is the folder's own page, not the product "index".
    const single =
      rest.length === 0 && segment === defaultStem ? [] : parameters.filter((name) => !name.startsWith('[.'));
    const steps = [...(PARAMETER.test(segment) ? [] : [segment]), ...single].map((name) => [...taken, name]);
    const deeper =
      rest.length === 0
        ? steps
        : steps
            .filter((step) => this.root.hasFolder(step.join('/')))
            .flatMap((step) => this.#candidates(step, rest, defaultStem));
    return [...deeper, ...restOfPath].filter((segments) => this.#fileOf(segments));
  }

  #parametersIn(folder: string): string[] {
    let names = this.#parametersByFolder().get(folder);
    if (!names) {
      const stems = this.root
        .namesIn(folder)
        .filter((name) => name.startsWith('['))
        .map((name) => name.replace(/\.xml$/, ''));
      this.#parametersByFolder().set(
        folder,
        (names = [...new Set(stems)].filter((name) => PARAMETER.test(name)).sort()),
      );
    }
    return names;
  }

  #paramsOf(segments: string[], stem: string): Readonly<Record<string, string>> {
    const name = segments.join('/');
    const { router, names } = this.#known();
    if (!names.has(name)) router.add(patternOf(segments), [], name);
    names.add(name);
    return router.match(stem).find(({ value }) => value === name)?.params ?? {};
  }
}

function conflict(first: SiteFile, second: SiteFile): SiteError {
  return new SiteError('ambiguous-page', `${second.name} claims the same paths as ${first.name}`, {
    place: second.start(),
    hint: 'Remove one of them, or move it into a folder of its own.',
  });
}
