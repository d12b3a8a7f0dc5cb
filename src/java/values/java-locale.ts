import { MISSING } from './guard.js';
import { MethodTable } from './method-table.js';

const MAX_TAG_LENGTH = 35;

/** `de-CH` for `de_ch`; undefined if it is not a valid language tag. */
export function languageTagOf(written: string | JavaLocale | Intl.Locale | null): string | undefined {
  const text = String(written).trim().replaceAll('_', '-');
  if (text.length > MAX_TAG_LENGTH || !/^[a-z]{2,3}(-|$)/i.test(text)) return undefined;
  try {
    return new Intl.Locale(text).baseName;
  } catch {
    return undefined;
  }
}

const nameOf = (code: string, type: 'language' | 'region', reader: JavaLocale | string): string =>
  (code && new Intl.DisplayNames(languageTagOf(reader) ?? 'en', { type, languageDisplay: 'standard' }).of(code)) ?? '';

/** Java's Locale. It prints as its tag, and names are in English unless `reader` gives another language. */
export class JavaLocale {
  readonly #tag: string;

  /** @internal */
  constructor(tag: string) {
    this.#tag = tag;
  }

  getLanguage(): string {
    return new Intl.Locale(this.#tag).language;
  }

  getCountry(): string {
    return new Intl.Locale(this.#tag).region ?? '';
  }

  getScript(): string {
    return new Intl.Locale(this.#tag).script ?? '';
  }

  getDisplayLanguage(reader: JavaLocale | string = 'en'): string {
    return nameOf(this.getLanguage(), 'language', reader);
  }

  getDisplayCountry(reader: JavaLocale | string = 'en'): string {
    return nameOf(this.getCountry(), 'region', reader);
  }

  getDisplayName(reader: JavaLocale | string = 'en'): string {
    return nameOf(this.#tag, 'language', reader);
  }

  equals(other: JavaLocale | string | null): boolean {
    return languageTagOf(other) === this.#tag;
  }

  toLanguageTag(): string {
    return this.#tag;
  }

  toString(): string {
    return this.#tag;
  }

  toJSON(): string {
    return this.#tag;
  }
}

const localeMethods = new MethodTable<JavaLocale>();
for (const name of ['getLanguage', 'getCountry', 'getScript', 'toLanguageTag'] as const) {
  localeMethods.reads(name, [], (locale) => locale[name]());
}
for (const name of ['getDisplayLanguage', 'getDisplayCountry', 'getDisplayName'] as const) {
  localeMethods.reads(name, [], (locale) => locale[name]());
  localeMethods.reads(name, ['string'], (locale, reader) => locale[name](reader));
}

const LOCALE_METHOD = /^(get(Display)?(Language|Country)|getScript|getDisplayName|toLanguageTag)$/;

/** Templates see locales as strings, so a string that is a known language tag gets java.util.Locale's methods. */
export function callLocaleMethod(text: string, name: string, args: readonly unknown[]): unknown {
  const tag = LOCALE_METHOD.test(name) && /^[a-z]{2}/.test(text) ? languageTagOf(text) : undefined;
  // Intl would take the word `cat` for Catalan, and shorten it to `ca`.
  if (tag === undefined || (/^[a-z]{3}/.test(text) && !tag.startsWith(text.slice(0, 3)))) return MISSING;
  const locale = new JavaLocale(tag);
  return locale.getDisplayLanguage() === locale.getLanguage() ? MISSING : localeMethods.call(locale, name, args);
}
