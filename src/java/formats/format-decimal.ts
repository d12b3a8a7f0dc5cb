import type { DecimalPattern } from './decimal-pattern.js';
import { memoize } from '../../lazy/memoize.js';

/** What ISO 4217 writes where there is no currency. */
export const NO_CURRENCY = 'XXX';

/** Currencies, and the regions that use them without having issued them. */
const SHARED_CURRENCIES = Object.entries({
  AUD: 'CC CX KI NF NR TV',
  CHF: 'LI',
  DKK: 'FO GL',
  EUR: 'AD AT AX BE BL CY DE EE ES FI FR GF GP GR HR IE IT LT LU LV MC ME MF MQ MT NL PM PT RE SI SK SM VA XK YT',
  GBP: 'GG IM JE',
  ILS: 'PS',
  MAD: 'EH',
  NOK: 'SJ',
  NZD: 'CK NU PN TK',
  USD: 'AS BQ EC FM GU IO MH MP PR PW TC TL UM VG VI',
  XAF: 'CF CG CM GA GQ TD',
  XCD: 'AG AI DM GD KN LC MS VC',
  XCG: 'CW SX',
  XOF: 'BF BJ CI GW ML NE SN TG',
  XPF: 'NC PF WF',
});

// The code of any other currency starts with its region's.
const NATIONAL_CURRENCIES = `
  AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY
  COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR
  IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU
  MUR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK
  SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST YER
  ZAR ZMW ZWG
`.split(/\s+/);

/** The currency of a locale's region, as in JDK 17. A language alone names none. */
export function currencyOf(locale: string): string {
  const { region } = new Intl.Locale(locale);
  if (region === undefined) return NO_CURRENCY;
  const shared = SHARED_CURRENCIES.find(([, regions]) => regions.includes(region))?.[0];
  return shared ?? NATIONAL_CURRENCIES.find((code) => code.startsWith(region)) ?? NO_CURRENCY;
}

export interface DecimalDigits {
  /** No leading zeros, so empty below 1. */
  readonly integer: string;
  /** No trailing zeros. */
  readonly fraction: string;
}

/** The power of ten of a number's first digit. */
export function exponentOf(magnitude: number): number {
  return Number(magnitude.toExponential().split('e')[1]);
}

/**
 * The digits of `magnitude / 10 ** exponent`, rounded half to even. As in Java, a tie is judged on the exact binary
 * value: 0.125 is one, while 0.135 lies just above. Neither toFixed nor Intl rounds this way.
 */
export function roundedDigits(magnitude: number, decimals: number, exponent = 0): DecimalDigits {
  const digits = significand(magnitude.toExponential());
  const precision = exponentOf(magnitude) - exponent + 1 + decimals;
  let scaled = precision > 0 ? BigInt(digits.padEnd(precision, '0').slice(0, precision)) : 0n;
  if (precision >= 0 && precision < digits.length) {
    const dropped =
      digits.slice(precision) === '5'
        ? significand(magnitude.toExponential(100)).slice(precision)
        : digits.slice(precision);
    const isTie = /^50*$/.test(dropped);
    if (isTie ? scaled % 2n === 1n : dropped > '5') scaled++;
  }
  const text = scaled.toString().padStart(decimals, '0');
  const point = text.length - decimals;
  return { integer: text.slice(0, point).replace(/^0+/, ''), fraction: text.slice(point).replace(/0+$/, '') };
}

function significand(exponential: string): string {
  return exponential.replace(/\.|e.*/g, '');
}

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
