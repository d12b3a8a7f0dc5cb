import { memoize } from '../lazy/memoize.js';
import { ValidationMessage } from './form-messages.js';

interface Notation {
  decimal: string;
  group: string;
  /** The locale's script has digits other than 0 to 9. */
  hasOwnDigits: boolean;
}

const WITH_OWN_DIGITS = /Arab|Beng|Deva|Gujr|Guru|Khmr|Knda|Laoo|Mlym|Mymr|Orya|Taml|Telu|Thai|Tibt/;

export const notationOf = memoize((locale): Notation => {
  const format = new Intl.NumberFormat(locale);
  const parts = format.formatToParts(1234567.5);
  const sign = (type: string): string => parts.find((part) => part.type === type)?.value ?? '';
  const hasOwnDigits = WITH_OWN_DIGITS.test(new Intl.Locale(locale).maximize().script ?? '');
  return { decimal: sign('decimal'), group: sign('group'), hasOwnDigits };
});

/** Unicode keeps each set of digits in a row from 0 to 9, and some sets follow each other directly. */
const plainDigit = memoize((digit) => {
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
});

/** With ASCII digits, plain spaces and no invisible direction marks. */
export function inPlainDigits(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/[\uff0b-\uff19\s]/g, (wide) => wide.normalize('NFKC'))
    .replace(/(?!\d)\p{Nd}/gu, plainDigit);
}

const MAX_LENGTH = 400;
/** In threes, or in twos and a three as in India. */
const GROUPED = /^[1-9](\d{0,2}(_\d{3})+|\d?(_\d\d)+_\d{3})$/;

function readAs(text: string, decimal: string, groups: string[]): number | undefined {
  const [whole = '', fraction, extra] = text.split(decimal);
  if (extra !== undefined || (fraction !== undefined && !/^\d+$/.test(fraction))) return undefined;
  const isGrouped = groups.some((group) => GROUPED.test(whole.replaceAll(group, '_')));
  if (!isGrouped && !(fraction ? /^\d*$/ : /^\d+$/).test(whole)) return undefined;
  return Number(`${whole.replace(/\D/g, '')}.${fraction ?? 0}`);
}

/** Reads the locale's notation, and the one with a decimal point that browsers and programs send. */
export function readNumber(typed: string, locale: string, type: 'integer' | 'number'): number | ValidationMessage {
  if (typed.length > MAX_LENGTH || typed.includes('_')) return new ValidationMessage(type);
  const { decimal, group } = notationOf(locale);
  // Arabic has separators of its own, which Intl gives only for some of the locales that write it.
  const signed = inPlainDigits(typed).replaceAll('\u066b', decimal).replaceAll('\u066c', ' ').trim();
  const text = signed.replace(/^[-+−]/, '');
  const local = readAs(text, decimal, [group, ' ', "'", '’']);
  const plain = readAs(text, '.', []);
  if (type === 'number' && local !== undefined && plain !== undefined && local !== plain) {
    return new ValidationMessage('number.ambiguous', String(local), String(plain).replace('.', decimal));
  }
  const size = local ?? plain;
  if (size === undefined) {
    const isMisspelt = type === 'number' && /^\d+([.,]\d+)+$/.test(text);
    return isMisspelt ? new ValidationMessage('number.separator', `1${decimal}5`) : new ValidationMessage(type);
  }
  if (size > Number.MAX_SAFE_INTEGER) return new ValidationMessage('number.digits');
  return size !== 0 && /^[-−]/.test(signed) ? -size : size;
}
