import { toDate, toLocale, toNumber, unwrap } from './arguments.js';
import { readMessagePattern, type MessagePattern, type Placeholder } from './message-pattern.js';
import { CalendarDay } from './calendar-day.js';
import { currencyOf, NO_CURRENCY, roundedDigits, formatDecimal } from './format-decimal.js';
import { readDecimalPattern } from './decimal-pattern.js';
import { formatDate } from './format-date.js';
import { memoize } from '../../lazy/memoize.js';
import { wallClockOf, zoneNameOf, zoneOf, type TimeZone } from './time-zones.js';

const DATE_STYLES = ['short', 'medium', 'long', 'full'] as const;

// The key is the JSON of a locale and its options.
const dateFormat = memoize((key) => new Intl.DateTimeFormat(...(JSON.parse(key) as [string, object])));
const percentFormat = memoize((locale) => numberFormat(locale, { style: 'percent' }));
const currencyFormat = memoize((locale): ((value: number) => string) => {
  const currency = currencyOf(locale);
  // Many locales write no currency as XXX, spaced as a word. Java writes ¤, where any other sign would stand.
  const isNone = currency === NO_CURRENCY;
  const options: Intl.NumberFormatOptions = isNone
    ? { currency: 'GBP', currencyDisplay: 'narrowSymbol' }
    : { currency };
  const format = numberFormat(locale, { style: 'currency', ...options });
  const decimals = format.resolvedOptions().maximumFractionDigits ?? 2;
  return (value) => {
    const parts = format.formatToParts(round(value, decimals));
    return parts.map((part) => (isNone && part.type === 'currency' ? '¤' : part.value)).join('');
  };
});

/** `style` is empty, integer, percent, currency or a pattern. */
export function formatNumberInStyle(value: number, style: string, locale: string): string {
  const name = style.trim().toLowerCase();
  if (name === 'percent') return percentFormat(locale).format(round(value * 100, 0) / 100);
  if (name === 'currency') return currencyFormat(locale)(value);
  const pattern = name === '' ? '#,##0.###' : name === 'integer' ? '#,##0' : style;
  return formatDecimal(value, readDecimalPattern(pattern), locale);
}

/** `style` is empty, short, medium, long, full or a pattern. */
export function formatDateInStyle(
  date: Date,
  type: 'date' | 'time',
  style: string,
  locale: string,
  zone?: TimeZone,
): string {
  const name = DATE_STYLES.find((known) => known === (style.trim().toLowerCase() || 'medium'));
  return name ? formatWithIntl(date, { [`${type}Style`]: name }, locale, zone) : formatDate(date, style, locale, zone);
}

export function formatDateBriefly(date: Date, locale: string, zone?: TimeZone): string {
  const timeStyle = date instanceof CalendarDay ? undefined : 'short';
  return formatWithIntl(date, { dateStyle: 'short', timeStyle }, locale, zone);
}

function formatWithIntl(date: Date, styles: Intl.DateTimeFormatOptions, locale: string, zone: TimeZone): string {
  const formatIn = (timeZone: TimeZone): Intl.DateTimeFormat =>
    dateFormat(JSON.stringify([locale, { ...styles, timeZone, calendar: 'gregory', numberingSystem: 'latn' }]));
  const shown = zoneOf(date, zone);
  if (typeof shown !== 'number') return formatIn(shown).format(date);
  // Node 20 takes no offset as a zone.
  const [format, clock] = [formatIn('UTC'), wallClockOf(date)];
  const name = format.formatToParts(clock).find(({ type }) => type === 'timeZoneName')?.value;
  const text = format.format(clock);
  return name ? text.replace(name, zoneNameOf(date, 'short', locale, zone)) : text;
}

function numberFormat(locale: string, options: Intl.NumberFormatOptions): Intl.NumberFormat {
  return new Intl.NumberFormat(locale, { ...options, useGrouping: true, numberingSystem: 'latn' });
}

/** Rounds before Intl adds the signs, because Java rounds differently. */
function round(value: number, decimals: number): number {
  if (!Number.isFinite(value)) return value;
  const { integer, fraction } = roundedDigits(Math.abs(value), decimals);
  return Math.sign(value) * Number(`0${integer}.${fraction}`);
}

/**
 * Fills in a pattern of java.text.MessageFormat. Unlike in Java, a lone apostrophe quotes only when a brace follows
 * it and the quotation is closed, so `l'école d'{0}` needs no doubling.
 */
export function formatMessage(pattern: string, args: readonly unknown[], locale: string, zone?: TimeZone): string {
  return fill(readMessagePattern(pattern), args, toLocale(locale), zone);
}

function fill(message: MessagePattern, args: readonly unknown[], locale: string, zone: TimeZone): string {
  return message.map((part) => (typeof part === 'string' ? part : fillPlaceholder(part, args, locale, zone))).join('');
}

function fillPlaceholder(placeholder: Placeholder, args: readonly unknown[], locale: string, zone: TimeZone): string {
  if (placeholder.index >= args.length) return `{${placeholder.index}}`;
  const argument = args[placeholder.index];
  if (argument === null || argument === undefined) return 'null';
  switch (placeholder.type) {
    case 'plain':
      return formatByKind(argument, locale, zone);
    case 'number':
      return formatNumberInStyle(toNumber(argument), placeholder.style, locale);
    case 'date':
    case 'time':
      return formatDateInStyle(toDate(argument, zone), placeholder.type, placeholder.style, locale, zone);
    case 'choice': {
      const value = toNumber(argument);
      const { choices } = placeholder;
      const reached = choices.findLast(({ limit, excludesLimit }) => (excludesLimit ? value > limit : value >= limit));
      return fill((reached ?? choices[0])?.message ?? [], args, locale, zone);
    }
  }
}

function formatByKind(argument: unknown, locale: string, zone: TimeZone): string {
  const value = unwrap(argument);
  if (typeof value === 'number') return formatNumberInStyle(value, '', locale);
  return value instanceof Date ? formatDateBriefly(toDate(value, zone), locale, zone) : String(argument);
}
