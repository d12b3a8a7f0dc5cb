import { currencyOf, NO_CURRENCY } from './currencies.js';
import { exponentOf, roundedDigits, type DecimalDigits } from './decimal-digits.js';
import type { DecimalPattern } from './decimal-pattern.js';
import { memoize } from '../../lazy/memoize.js';

/** What each sign of a pattern becomes in a locale. */
type Symbols = Readonly<Record<'.' | ',' | '-' | '%' | '¤' | '¤¤', string>>;

function readSymbols(locale: string, isMoney: boolean): Symbols {
  const symbol = (type: Intl.NumberFormatPartTypes, options: Intl.NumberFormatOptions = {}): string => {
    const parts = new Intl.NumberFormat(locale, { ...options, numberingSystem: 'latn' }).formatToParts(-1234567.5);
    return parts.find((part) => part.type === type)?.value ?? '';
  };
  const currency = currencyOf(locale);
  const style: Intl.NumberFormatOptions = isMoney ? { style: 'currency', currency, minimumFractionDigits: 2 } : {};
  return {
    '.': symbol('decimal', style),
    ',': symbol('group', style),
    '-': symbol('minusSign'),
    '%': symbol('percentSign', { style: 'percent' }),
    '¤': currency === NO_CURRENCY ? '¤' : symbol('currency', { style: 'currency', currency }),
    '¤¤': currency,
  };
}

const symbolsOf = memoize((locale) => readSymbols(locale, false));
/** Some locales, such as de-AT and fr-CH, have other separators for money. */
const moneySymbolsOf = memoize((locale) => readSymbols(locale, true));

/** Writes a number as java.text.DecimalFormat does. */
export function formatDecimal(value: number, pattern: DecimalPattern, locale: string): string {
  if (Number.isNaN(value)) return 'NaN';
  const symbols = (pattern.isMoney ? moneySymbolsOf : symbolsOf)(locale);
  const { prefix, suffix } = value < 0 || Object.is(value, -0) ? pattern.negative : pattern.positive;
  const magnitude = Math.abs(value) * pattern.multiplier;
  const write = pattern.exponentDigits > 0 ? writeScientific : writePlain;
  const digits = magnitude === Infinity ? '∞' : write(magnitude, pattern, symbols);
  return writeAffix(prefix, symbols) + digits + writeAffix(suffix, symbols);
}

function writeAffix(affix: string, symbols: Symbols): string {
  return affix.replace(/''|'((?:[^']|'')*)'|(¤¤?|[-%])/g, (_, quoted?: string, sign?: keyof Symbols) =>
    sign ? symbols[sign] : (quoted?.replaceAll("''", "'") ?? "'"),
  );
}

function writePlain(magnitude: number, pattern: DecimalPattern, symbols: Symbols): string {
  const digits = roundedDigits(magnitude, pattern.maxFraction);
  const integer = digits.integer.padStart(pattern.minInteger, '0');
  const fraction = digits.fraction.padEnd(pattern.minFraction, '0');
  const startsGroup = (index: number): boolean => index > 0 && (integer.length - index) % pattern.groupSize === 0;
  const grouped = [...integer].map((digit, index) => (startsGroup(index) ? symbols[','] + digit : digit)).join('');
  return join({ integer: grouped || (fraction ? '' : '0'), fraction }, pattern, symbols);
}

function writeScientific(magnitude: number, pattern: DecimalPattern, symbols: Symbols): string {
  const { minInteger, maxInteger, minFraction, maxFraction } = pattern;
  const rounded = roundedDigits(magnitude, Math.max(0, maxInteger + maxFraction - 1), exponentOf(magnitude));
  // Rounding 9.99 up gives 10, which moves the first digit.
  const leading = exponentOf(magnitude) + Math.max(0, rounded.integer.length - 1);
  // ##0.0E0 asks for exponents that are multiples of three.
  const isStepped = maxInteger > 1 && maxInteger > minInteger;
  const step = isStepped ? leading - Math.floor(leading / maxInteger) * maxInteger + 1 : minInteger;
  const exponent = magnitude === 0 ? 0 : leading - step + 1;
  const digits = (rounded.integer + rounded.fraction)
    .replace(/0+$/, '')
    .padEnd(Math.max(step, minInteger + minFraction), '0');
  const mantissa = join({ integer: digits.slice(0, step), fraction: digits.slice(step) }, pattern, symbols);
  return `${mantissa}E${exponent < 0 ? symbols['-'] : ''}${String(Math.abs(exponent)).padStart(pattern.exponentDigits, '0')}`;
}

function join({ integer, fraction }: DecimalDigits, pattern: DecimalPattern, symbols: Symbols): string {
  return fraction || pattern.alwaysShowsPoint ? integer + symbols['.'] + fraction : integer;
}
