import { encodingRuleFor, type EncodingRule } from '../files/decode.js';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { withoutSuffix } from '../urls/paths.js';
import { DynamicPages, isDynamic } from './dynamic-pages.js';
import { readDefinition, type PageDefinition } from './page-definition.js';

/** Which `default.xml` answers a path that has no definition of its own. */
export type DefaultDefinitions = 'none' | 'root' | 'nearest';

export interface PageMatch {
  readonly file: SiteFile;
  /** True if the definition covers many paths, so a match does not imply that this page exists. */
  readonly isShared: boolean;
  readonly params: Readonly<Record<string, string>>;
  /** Set when a view matched the path without a page definition. `pageName` is undefined for non-page handlers. */
  readonly viewPage?: {
    readonly pageName: string | undefined;
    readonly path: string;
    /** The suffix of its media type, if that is not HTML. */
    readonly type?: string;
  };
}

export const NO_PARAMS: Readonly<Record<string, string>> = Object.freeze({});

const DEFAULT_DEFINITION = /\/default$/;
const ERROR_PAGE = /^\/(404|500)$/;

/** Whether the definition at this path, given without its suffix, also covers other paths. */
const isSharedDefinition = (stem: string): boolean => DEFAULT_DEFINITION.test(stem) || isDynamic(stem);

/** The URL tree under `pages/`. */
export class PageTree {
  readonly dynamic: DynamicPages;

  constructor(
    readonly root: FileRoot,
    private readonly defaults: DefaultDefinitions,
    private readonly encodings: readonly EncodingRule[],
    /** In JPublish, `404.xml` and `500.xml` also answer their own paths. */
    private readonly servesErrorPages: boolean,
  ) {
    this.dynamic = new DynamicPages(root);
  }

  ownMatch(path: string): PageMatch | undefined {
    const stem = withoutSuffix(path);
    const isHidden = isSharedDefinition(stem) || (!this.servesErrorPages && ERROR_PAGE.test(stem));
    const file = isHidden ? undefined : this.root.find(`${stem}.xml`);
    return file && { file, isShared: false, params: NO_PARAMS };
  }

  /** A dynamic definition, unless a `default.xml` lies nearer to the path. */
  sharedMatch(path: string, defaultPage: string): PageMatch | undefined {
    // The definition that guards the path may be in that folder.
    this.root.requireReadable(path);
    const dynamic = this.dynamic.match(withoutSuffix(path), withoutSuffix(defaultPage));
    const folders = { none: [], root: [''], nearest: path.split('/').slice(0, -1) }[this.defaults];
    for (; folders.length > (dynamic ? dynamic.depth + 1 : 0); folders.pop()) {
      const file = this.root.find(`${folders.join('/')}/default.xml`);
      if (file) return { file, isShared: true, params: NO_PARAMS };
    }
    return dynamic && { file: dynamic.file, isShared: true, params: dynamic.params };
  }

  /** The paths, without a suffix, that have a definition of their own. */
  allStems(): string[] {
    const stems = this.root
      .allPaths()
      .filter((path) => path.endsWith('.xml'))
      .map((path) => `/${withoutSuffix(path)}`);
    return stems.filter((stem) => !isSharedDefinition(stem) && !ERROR_PAGE.test(stem));
  }

  /** Whether a built-in site has a page at this path, which the site may have overridden. Such a page needs a server. */
  isBuiltIn(path: string): boolean {
    return this.root.builtIn.some((layer) => layer.find(`${withoutSuffix(path)}.xml`));
  }

  errorMatch(status: 404 | 500): PageMatch | undefined {
    const file = this.root.find(`${status}.xml`);
    return file && { file, isShared: false, params: NO_PARAMS };
  }

  definitionOf(file: SiteFile): PageDefinition {
    return file.derive(this.#read);
  }

  readonly #read = (file: SiteFile): PageDefinition => {
    const path = file.name.slice(this.root.nameOf('').length);
    return readDefinition(file, encodingRuleFor(this.encodings, path)?.page);
  };
}
