import type Negotiator from 'negotiator';
import { lazyPackage } from '../lazy/lazy-package.js';
import { withoutSuffix } from '../urls/paths.js';
import { memoize } from '../lazy/memoize.js';
import { SiteError } from '../errors/site-error.js';
import { oneOf, TEXT, type ElementRule } from '../xml/element-rule.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { fallbackTagsOf, Locale, nameSuffixesOf } from './locale.js';

interface Language {
  code?: string;
  /** As written, or else the usual one for the language and region. */
  script?: string;
  region?: string;
}

/** The codes that serve a reader of each kind of Norwegian, best first. `Intl` keeps the three apart. */
const NORWEGIAN: Record<string, string[]> = { no: ['no', 'nb', 'nn'], nb: ['nb', 'no', 'nn'], nn: ['nn', 'no', 'nb'] };

/** `Intl` replaces old codes, such as `iw` with `he` and `tl` with `fil`. */
const languageOf = memoize((written): Language => {
  for (const tag of fallbackTagsOf(written)) {
    try {
      const locale = new Intl.Locale(tag);
      return { code: locale.language, script: locale.maximize().script, region: locale.region };
    } catch {
      // Intl refuses some tags that RFC 5646 allows, such as zh-cmn-Hans. A shorter one may do.
    }
  }
  return {};
});

/** The locale of the same language that fits best: by script, then by code, then by region. The first wins a tie. */
function closestLanguage(tag: string, locales: readonly Locale[]): Locale | undefined {
  const wanted = languageOf(tag);
  if (!wanted.code) return undefined;
  const codes = NORWEGIAN[wanted.code] ?? [wanted.code];
  const distanceTo = (locale: Locale): number => {
    const { code = '', script, region } = languageOf(locale.tag);
    const byRegion = region === wanted.region ? 0 : region === undefined ? 1 : 2;
    return (script === wanted.script ? 0 : 100) + codes.indexOf(code) * 10 + byRegion;
  };
  return locales
    .filter((locale) => codes.includes(languageOf(locale.tag).code ?? ''))
    .sort((a, b) => distanceTo(a) - distanceTo(b))[0];
}

export const LOCALES: ElementRule = { text: TEXT, attributes: { default: TEXT, urls: oneOf('prefix') } };

const negotiator = lazyPackage<typeof Negotiator>('negotiator');

const TAG = /^[a-z]{2,3}([-_][a-z\d]{2,8})*$/i;
const MAX_HEADER_LENGTH = 256;

/**
 * Normalises letter case only (RFC 5646, 2.1.1). `Intl` would also replace `iw` with `he`, and miss the site's files.
 */
function canonicalTag(written: string): string {
  const [language = '', ...rest] = written.toLowerCase().split(/[-_]/);
  const cased = (part: string): string =>
    part.length === 2 ? part.toUpperCase() : part.length === 4 ? part.charAt(0).toUpperCase() + part.slice(1) : part;
  return [language, ...rest.map(cased)].join('-');
}

export function isLanguageTag(written: string): boolean {
  try {
    return TAG.test(written) && Boolean(new Intl.Locale(canonicalTag(written)));
  } catch {
    return false;
  }
}

function tagsOf(element: XmlElement): string[] {
  const written = [element.attribute('default') ?? '', ...element.text.split(/[\s,;]+/)].filter(Boolean);
  const wrong = written.find((tag) => !isLanguageTag(tag));
  if (wrong === undefined) return [...new Set(written.map(canonicalTag))];
  throw new SiteError('invalid-locale', `"${wrong}" is not a language tag such as fr or de-CH`, {
    place: placeOf(element, wrong === element.attribute('default') ? 'default' : '#text'),
  });
}

/** The languages of a site. One with no `<locales>` is English, and looks for no localized files. */
export class Locales {
  /** The default comes first. */
  readonly all: readonly Locale[];
  readonly default: Locale;
  readonly isConfigured: boolean;
  /** Whether each language but the default lies under a prefix such as `/fr`, and none is negotiated. */
  readonly hasPrefixes: boolean;
  /** Longest first, so that `_de_CH` is tried before `_de`. */
  readonly #byNameSuffix: [suffix: string, locale: Locale][];
  readonly #accepted = memoize((header) => this.#negotiate(header));

  constructor(readonly element: XmlElement | null) {
    const tags = element ? tagsOf(element) : [];
    const suffixesOf = (tag = ''): string[] => fallbackTagsOf(tag).flatMap(nameSuffixesOf);
    this.isConfigured = tags.length > 0;
    const all = tags.map((tag) => new Locale(tag, [...new Set([...suffixesOf(tag), '', ...suffixesOf(tags[0])])]));
    this.default = all[0] ?? new Locale('en', ['']);
    this.all = this.isConfigured ? all : [this.default];
    this.hasPrefixes = this.isConfigured && element?.attribute('urls') === 'prefix';
    this.#byNameSuffix = tags
      .flatMap(fallbackTagsOf)
      .flatMap((tag) =>
        nameSuffixesOf(tag).map((suffix): [string, Locale] => [suffix, this.named(tag) ?? this.default]),
      )
      .sort(([a], [b]) => b.length - a.length);
  }

  /** The closest of the site's languages: the same, a more general one, or another region's. */
  named(written: string): Locale | undefined {
    if (written.length > 35 || !TAG.test(written)) return undefined;
    const tag = canonicalTag(written);
    return this.all.find((known) => known.tag === tag) ?? closestLanguage(tag, this.all);
  }

  /** `header` is an Accept-Language. */
  acceptedBy(header: string | undefined): Locale {
    return header ? this.#accepted(header.slice(0, MAX_HEADER_LENGTH)) : this.default;
  }

  /** `/fr`, or `/de-ch` in lower case as Hugo writes it. Empty for the default language, and on a site without prefixes. */
  prefixOf(locale: Locale): string {
    return this.hasPrefixes && locale !== this.default ? `/${locale.tag.toLowerCase()}` : '';
  }

  /** A path under a language's prefix, unless it has one. */
  prefixed(path: string, locale: Locale): string {
    return this.inPrefix(path) ? path : this.prefixOf(locale) + path;
  }

  /** `/dogs.html` and French for `/fr/dogs.html`. The prefix may be in any letter case. */
  inPrefix(path: string): { path: string; locale: Locale } | undefined {
    if (!this.hasPrefixes) return undefined;
    const first = /^\/[^/]+/.exec(path)?.[0].toLowerCase();
    const locale = this.all.find((known) => this.prefixOf(known) === first);
    return locale && { path: path.slice(this.prefixOf(locale).length), locale };
  }

  /** `/dogs.html` and French for `/dogs_fr.html` or `/dogs.fr.html`. */
  inName(path: string): { path: string; locale: Locale } | undefined {
    const stem = withoutSuffix(path);
    for (const [suffix, locale] of this.#byNameSuffix) {
      const plain = stem.slice(0, -suffix.length);
      const fits = stem.slice(-suffix.length).toLowerCase() === suffix.toLowerCase() && /[^/]$/.test(plain);
      if (fits) return { path: plain + path.slice(stem.length), locale };
    }
    return undefined;
  }

  #negotiate(header: string): Locale {
    const wishes = new (negotiator())({ headers: { 'accept-language': header } }).languages();
    return wishes.map((wish) => (wish === '*' ? this.default : this.named(wish))).find(Boolean) ?? this.default;
  }
}
