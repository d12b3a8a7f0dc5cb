import { toDate, toLocale, requireText } from './arguments.js';
import { formatDate } from './format-date.js';
import { parseDate } from './parse-date.js';
import type { TimeZone } from './time-zones.js';

/** `$dateUtilities`: dates to and from text, by the patterns of java.text.SimpleDateFormat. */
export class DateUtilities {
  readonly #locale: string;
  readonly #now: () => Date;
  readonly #zone: TimeZone;

  constructor(locale: string, now: () => Date, zone?: TimeZone) {
    this.#zone = zone;
    this.#locale = locale;
    this.#now = now;
  }

  /** `date` is a Date, milliseconds since 1970 or text that reads as a date. */
  format(date: unknown, pattern: unknown, locale?: unknown): string | null {
    if (date === null || date === undefined) return null;
    return formatDate(toDate(date, this.#zone), requireText(pattern), this.#localeOr(locale), this.#zone);
  }

  parse(text: unknown, pattern: unknown, locale?: unknown): Date | null {
    if (text === null || text === undefined) return null;
    return parseDate(requireText(text), requireText(pattern), this.#localeOr(locale), this.#now, this.#zone);
  }

  #localeOr(chosen: unknown): string {
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- a locale object prints as its tag
    return toLocale(String(chosen ?? this.#locale));
  }
}
