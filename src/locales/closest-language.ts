import { memoize } from '../lazy/memoize.js';
import { fallbackTagsOf, type Locale } from './locale.js';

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
export function closestLanguage(tag: string, locales: readonly Locale[]): Locale | undefined {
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
