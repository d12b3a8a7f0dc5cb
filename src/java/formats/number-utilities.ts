import { SiteError } from '../../errors/site-error.js';
import { toLocale, toNumber, unwrap } from './arguments.js';
import { readDecimalPattern } from './decimal-pattern.js';
import { formatDecimal } from './format-decimal.js';

/** Java's limit: no double has a digit further out. */
const MAX_DECIMALS = 340;

/** `$numberUtilities`: numbers as text. */
export class NumberUtilities {
  readonly #locale: string;

  constructor(locale: string) {
    this.#locale = locale;
  }

  /** `style` is a count of decimals or, when it is text, a pattern of java.text.DecimalFormat. */
  format(number: unknown, style: unknown, locale?: unknown): string | null {
    if (number === null || number === undefined) return null;
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- a locale object prints as its tag
    const chosen = toLocale(String(locale ?? this.#locale));
    return formatDecimal(toNumber(number), readDecimalPattern(patternFor(unwrap(style))), chosen);
  }
}

function patternFor(style: unknown): string {
  // A count from a page property or a parameter is text, but text such as "0" or "000" is a pattern.
  if (typeof style === 'string' && !/^[1-9]\d*$/.test(style)) return style;
  const decimals = toNumber(style);
  if (!Number.isInteger(decimals)) {
    throw new SiteError('invalid-decimals', `the count of decimals must be a whole number, not ${decimals}`);
  }
  return decimals > 0 ? `#,##0.${'0'.repeat(Math.min(decimals, MAX_DECIMALS))}` : '#,##0';
}
