import { posix } from 'node:path';
import type { FileRoot } from '../../files/file-root.js';
import { percentDecoded, segmentsOf, suffixOf, withoutSuffix } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import { CalendarDay } from '../../java/formats/calendar-day.js';
import { nameWithoutDate } from '../entries/dates.js';
import type { Document } from '../entries/document.js';
import { isPage, pagePathOf, storedPathsFor } from '../entries/kinds.js';
import { ADDRESS_KEYS } from '../entries/known-keys.js';

/** Where one entry is served. Paths are decoded, and have neither the base path nor a language's prefix. */
export interface Placement {
  readonly document: Document;
  /** The file's own path as a page, without a language in its name. */
  readonly page: string;
  /** The language in the file's name. */
  readonly language: Locale | undefined;
  /** Undefined for an entry that stays at `page`. */
  readonly address: string | undefined;
  readonly aliases: readonly string[];
  /** A token of the entry's pattern that has no value. */
  readonly missingToken: string | undefined;
  /** Set for a README: whether it stands for its folder, which it does unless another page does. */
  readonly isIndex?: boolean;
}

export const ALIAS_KEYS = ['aliases', 'redirect_from'];

const README_NAMES = ['README', 'Readme', 'readme'];
/** The names, other than `index`, of an entry that may have its folder's address. */
export const INDEX_STAND_INS = ['_index', ...README_NAMES];

const README = new RegExp(`/(${README_NAMES.join('|')})\\.html$`);
const PAGE_SUFFIX = /^(s?html?|xhtml|xml|rss|atom|json|txt|wml|php|aspx?|jsp|cfm)$/i;
const TOKEN = /:([A-Za-z_]\w*)/g;
const INDEX = /(^|\/)_?index$/;
/** A URL with a scheme or host, a query, a fragment, or another generator's template. */
const NOT_A_PATH = /^[a-z][a-z\d+.-]*:|^\/\/|[?#\\\p{Cc}\p{Cs}]|\{[{%]/iu;

export const hasPage = ({ kind }: Document): boolean => isPage(kind);

export const isPath = (value: unknown): value is string =>
  typeof value === 'string' && value.trim() !== '' && !NOT_A_PATH.test(value.trim());

/** With a leading slash, and a closing one unless it names a page's file. Undefined if no request could ask for it. */
function asAddress(path: string): string | undefined {
  const segments = /[\p{Cc}\p{Cs}]/u.test(path) ? undefined : segmentsOf(path);
  if (!segments) return undefined;
  const joined = segments.map((segment) => `/${segment}`).join('');
  return !path.endsWith('/') && PAGE_SUFFIX.test(suffixOf(joined)) ? joined : `${joined}/`;
}

/** One segment, which cannot lead to another folder. */
const asSegment = (text: string): string =>
  text
    .trim()
    .replace(/[\s/\\]+/g, '-')
    .replace(/^\.+$/, '');

const textsOf = (value: unknown): string[] =>
  [value]
    .flat()
    .flatMap((item) =>
      typeof item === 'string' || typeof item === 'number' || item instanceof CalendarDay ? String(item) : [],
    );

/** `stem` is the file's path below the rule's folder, without suffix or language. */
function valueOf(token: string, document: Document, stem: string, page: string): string | undefined {
  switch (token) {
    case 'path':
      return stem.replace(INDEX, '');
    case 'slug':
      return asSegment(textsOf(document.field('slug'))[0] ?? '') || nameWithoutDate(withoutSuffix(page));
    case 'year':
    case 'month':
    case 'day':
      return (document.date?.[token] ?? textsOf(document.field(token))[0])
        ?.toString()
        .padStart(2, '0')
        .match(/^\d+$/)?.[0];
    default: {
      const words = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{M}\p{N}\s/._-]/gu, '');
      return textsOf(document.field(token)).map(words).map(asSegment).filter(Boolean).join('/') || undefined;
    }
  }
}

/** The path that a pattern gives, or the token that stops it. */
function fill(pattern: string, document: Document, page: string, under: string): { path?: string; missing?: string } {
  const stem = withoutSuffix(page).slice(under.length);
  let missing: string | undefined;
  const path = pattern.replace(TOKEN, (_whole, token: string, offset: number) => {
    const value = valueOf(token, document, stem, page);
    // As in Jekyll, a post with no categories has no segment for them.
    const isNeeded = /^(year|month|day)$/.test(token) || !pattern.includes(':', offset + 1);
    if (value === undefined && isNeeded) missing ??= token;
    return value ?? '';
  });
  // `:path` is empty for the top `index`, which leaves only the suffix of `/:path.html`.
  return missing ? { missing } : { path: path.replace(/(^|\/)\.\w+$/, '/') };
}

/** Zola reads a bare alias from the root, and Hugo from the page's folder. A single name gets both. */
function aliasesFor(written: string, address: string): string[] {
  const beside = `${posix.dirname(address)}/${written}`;
  if (/^\.\.?\//.test(written)) return [beside];
  return /\/./.test(written) || written === '/' ? [written] : [written, beside];
}

/** A repository's `<urls>` elements. An entry's placement depends on nothing but that entry, except for a README's. */
export class UrlRules {
  /** The deepest folder comes first. */
  readonly #rules: { under: string; pattern: string }[];
  readonly #placements = new WeakMap<Document, Placement>();

  constructor(
    readonly elements: readonly XmlElement[],
    private readonly locales: Locales,
    readonly root?: FileRoot,
  ) {
    this.#rules = elements
      .map((element) => {
        const refuse = (attribute: string, cause: string, hint: string): SiteError =>
          new SiteError('invalid-urls', `"${element.attribute(attribute)}" ${cause}`, {
            place: placeOf(element, attribute),
            hint,
          });
        const folder = segmentsOf(element.attribute('under') ?? '');
        const pattern = element.attribute('pattern') ?? '/:path/';
        if (!folder) throw refuse('under', 'leads out of the repository', 'Name a folder in it, such as _posts.');
        if (
          !isPath(`/${pattern.replace(/^\//, '')}`) ||
          pattern.includes('://') ||
          !pattern.match(TOKEN) ||
          !segmentsOf(pattern)
        )
          throw refuse('pattern', 'is not a path with tokens', 'Write it like /news/:year/:slug/.');
        return { under: ['', ...folder, ''].join('/'), pattern: percentDecoded(pattern) };
      })
      .sort((a, b) => b.under.length - a.under.length);
  }

  placementOf(document: Document): Placement {
    let placement = this.#placements.get(document);
    if (!placement || (placement.isIndex !== undefined && placement.isIndex !== this.#isIndex(placement.page)))
      this.#placements.set(document, (placement = this.#place(document)));
    return placement;
  }

  /** Undefined unless the page is a README. */
  #isIndex(page: string): boolean | undefined {
    if (!README.test(page)) return undefined;
    const folder = page.replace(README, '');
    const rivals = [`${folder}/index.html`, `${folder}/_index.html`, `${folder}.html`];
    const names = rivals.flatMap((rival) => this.locales.default.pathsFor(rival)).flatMap(storedPathsFor);
    return !names.some((name) => this.root?.find(name));
  }

  #place(document: Document): Placement {
    const own = `/${pagePathOf(document.path)}`;
    const { path: page = own, locale: language } = this.locales.inName(own) ?? {};
    if (this.#rules.length === 0 || !hasPage(document))
      return { document, page, language, address: undefined, aliases: [], missingToken: undefined };
    const written = (keys: string[]): string[] =>
      keys
        .flatMap((key) => (document.isTrusted ? document.field(key) : []))
        .filter(isPath)
        .map((path) => percentDecoded(path.trim()));
    const [permalink] = written(ADDRESS_KEYS);
    const isIndex = this.#isIndex(page);
    const named = isIndex ? page.replace(README, '/index.html') : page;
    const patterns = this.#rules.filter(({ under }) => page.startsWith(under));
    // Jekyll's permalinks may have tokens too.
    const filled = [
      ...(permalink === undefined
        ? []
        : [permalink.includes('/:') ? fill(permalink, document, named, '/') : { path: permalink }]),
      ...patterns.map(({ pattern, under }) => fill(pattern, document, named, under)),
    ];
    const whole = filled.map(({ path }) => path && asAddress(path)).find(Boolean);
    const prefix = language ? this.locales.prefixOf(language) : '';
    const address = whole?.startsWith(`${prefix}/`) ? whole.slice(prefix.length) : whole;
    const aliases = written(ALIAS_KEYS)
      .flatMap((alias) => aliasesFor(alias, address ?? page))
      .flatMap((alias) => asAddress(alias) ?? []);
    const missingToken = filled[0]?.missing;
    return { document, page, language, address, aliases: [...new Set(aliases)], missingToken, isIndex };
  }
}
