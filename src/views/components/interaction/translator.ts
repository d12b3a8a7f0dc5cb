import { SiteError } from '../../../errors/site-error.js';
import { didYouMean } from '../../../errors/suggest.js';
import { plainNumber, withLocalDecimal } from '../../../forms/field-text.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import { notationOf } from '../../../forms/read-number.js';
import { CalendarDay } from '../../../java/formats/calendar-day.js';
import { readDatePattern } from '../../../java/formats/date-pattern.js';
import { readDecimalPattern } from '../../../java/formats/decimal-pattern.js';
import { formatDate } from '../../../java/formats/format-date.js';
import { formatDecimal } from '../../../java/formats/format-decimal.js';
import { parseDate } from '../../../java/formats/parse-date.js';
import { calendarDayOf, wallClockOf, type TimeZone } from '../../../java/formats/time-zones.js';
import { coerceToText } from '../syntax/coercion.js';

const TYPES = ['string', 'number', 'integer', 'date'];
const SETTINGS = ['pattern', 'message', 'empty', 'omitZero', 'trim', 'lenient'];

const syntaxError = (message: string, name: string, known: string[]): SiteError =>
  new SiteError('invalid-translator', message, { hint: didYouMean(name, known) || `There are ${known.join(', ')}.` });

export const dayOf = (date: Date, zone?: TimeZone): string => String(calendarDayOf(date, zone));

/** Normalizes numbers and letter case, so that two spellings of a date compare equal. */
const partsOf = (date: string): string =>
  (date.toLowerCase().match(/\d+|\p{L}+/gu) ?? [])
    .map((part) => Number(part) % 100 || part.slice(0, 3).replace(/^0+/, ''))
    .join();

/** Converts between a field's value and its text, as in `translator:number,pattern=0.00`. */
export class Translator {
  readonly type: string;
  readonly #settings = new Map<string, string>();

  constructor(text: string, given: Readonly<Record<string, string | null>> = {}) {
    // A comma before anything but a name belongs to a pattern.
    const [type = '', ...settings] = text
      .split(/,(?=\s*!?(?:\w+\s*=|(?:trim|omitZero|lenient)\b))/)
      .map((part) => part.trim());
    if (!TYPES.includes(type)) throw syntaxError(`there is no translator "${type}"`, type, TYPES);
    this.type = type;
    for (const setting of settings) {
      const [, not, name = '', value = not ? 'false' : 'true'] = /^(!)?(\w+)\s*(?:=\s*(.*))?/s.exec(setting) ?? [];
      if (!SETTINGS.includes(name)) throw syntaxError(`a translator has no setting "${name}"`, name, SETTINGS);
      this.#settings.set(name, value);
    }
    for (const [name, value] of Object.entries(given)) if (value !== null) this.#settings.set(name, value);
    const pattern = this.#settings.get('pattern');
    if (pattern && type !== 'string') (type === 'date' ? readDatePattern : readDecimalPattern)(pattern);
  }

  /** The default translator, chosen from the value's type so that a number or a date keeps that type. */
  static suiting(value: unknown): Translator {
    return new Translator(typeof value === 'number' ? 'number' : value instanceof Date ? 'date' : 'string');
  }

  /** The settings that were given and have no effect: dates are read strictly, and text is always trimmed. */
  get ignoredSettings(): string[] {
    const isIdle = ([name, value]: [string, string]): boolean =>
      name === 'lenient' ? value !== 'false' : name === 'trim' && value === 'false';
    return [...this.#settings].filter(isIdle).map(([name]) => name);
  }

  get message(): string | undefined {
    return this.#settings.get('message');
  }

  /** The value of a field that is left blank. */
  get empty(): string | null {
    return this.#settings.get('empty') ?? null;
  }

  format(value: unknown, { locale, timeZone }: FormMessages): string {
    const pattern = this.#settings.get('pattern');
    if (value instanceof Date && this.type === 'date') {
      const clock = new CalendarDay(wallClockOf(value, timeZone));
      return pattern ? formatDate(clock, pattern, locale) : String(clock);
    }
    if (typeof value !== 'number' || this.type === 'string') return coerceToText(value) ?? '';
    if (value === 0 && this.#settings.get('omitZero') === 'true') return '';
    if (pattern) return formatDecimal(value, readDecimalPattern(pattern), locale);
    return withLocalDecimal(plainNumber(value), locale);
  }

  /** Converts formatted input to the form that the forms layer parses. Input that does not match is unchanged. */
  unformat(typed: string, locale: string): string | number {
    const pattern = this.#settings.get('pattern');
    if (!pattern || this.type === 'string') return typed;
    return this.type === 'date' ? unformatDate(typed.trim(), pattern, locale) : unformatNumber(typed, pattern, locale);
  }
}

function unformatDate(typed: string, pattern: string, locale: string): string {
  if (typed === '' || /^\d{4}-\d\d-\d\d$/.test(typed)) return typed;
  try {
    const date = parseDate(typed, pattern, locale, () => new Date());
    // Parsing carries 31 February over into March.
    if (partsOf(formatDate(date, pattern, locale)) === partsOf(typed)) return dayOf(date);
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
  }
  // Stop the forms layer from parsing it again with the locale's order of day and month.
  return pattern;
}

function unformatNumber(typed: string, written: string, locale: string): string | number {
  const pattern = readDecimalPattern(written);
  const digits = /\d(?:.*\d)?/s.exec(typed)?.[0] ?? '';
  const { decimal, group } = notationOf(locale);
  const size = Number(digits.replaceAll(group, '').replace(decimal, '.'));
  const scaled = pattern.multiplier === 1 ? size : Number((size / pattern.multiplier).toPrecision(15));
  const isSame = (value: number): boolean => formatDecimal(value, pattern, locale) === typed.trim();
  return (digits && Number.isFinite(scaled) ? [scaled, -scaled].find(isSame) : undefined) ?? typed;
}
