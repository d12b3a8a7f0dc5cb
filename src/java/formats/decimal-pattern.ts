import { SiteError } from '../../errors/site-error.js';
import { memoize } from '../../lazy/memoize.js';

/** The text around the digits, as the pattern has it: quotes and signs such as % are still in it. */
export interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

export interface DecimalPattern {
  readonly positive: Affixes;
  readonly negative: Affixes;
  readonly multiplier: number;
  /** It has a currency sign. */
  readonly isMoney: boolean;
  readonly minInteger: number;
  /** Counts only where there is an exponent. */
  readonly maxInteger: number;
  readonly minFraction: number;
  readonly maxFraction: number;
  /** 0 for no grouping. */
  readonly groupSize: number;
  readonly alwaysShowsPoint: boolean;
  /** 0 for no exponent. */
  readonly exponentDigits: number;
}

const AFFIX = "(?:'[^']*'|[^'#0,.;])*";
const SUBPATTERN = `(${AFFIX})([#0,.]+)(?:E(0+))?(${AFFIX})`;
const PATTERN = new RegExp(`^${SUBPATTERN}(?:;(?:${SUBPATTERN})?)?$`);
const DIGITS = /^(?!.*,(?:\.|$))[#,]*(?:0[0,]*)?(?:\.0*#*)?$/;

/** Reads a pattern of java.text.DecimalFormat. */
export const readDecimalPattern = memoize((pattern): DecimalPattern => {
  const [, prefix = '', digits, exponent = '', suffix = '', negativePrefix, , , negativeSuffix = ''] =
    PATTERN.exec(pattern) ?? [];
  const signs = (prefix + suffix).replace(/'[^']*'/g, '');
  const scales = signs.match(/[%‰]/g) ?? [];
  if (digits === undefined || !DIGITS.test(digits) || scales.length > 1) {
    const hint =
      "Write it like '#,##0.00', in single quotes: in double quotes ## starts a comment, and quote any # 0 , . or ; that is plain text, as in '#'0.";
    throw new SiteError('invalid-number-pattern', `"${pattern}" is not a number pattern`, { hint });
  }
  const [grouped = '', fraction] = withRequiredDigit(digits).split('.');
  const integer = grouped.replaceAll(',', '');
  const hasOwnNegative = negativePrefix !== undefined && (negativePrefix !== prefix || negativeSuffix !== suffix);
  return {
    positive: { prefix, suffix },
    negative: hasOwnNegative ? { prefix: negativePrefix, suffix: negativeSuffix } : { prefix: `-${prefix}`, suffix },
    multiplier: scales[0] === '%' ? 100 : scales[0] === '‰' ? 1000 : 1,
    isMoney: signs.includes('¤'),
    minInteger: integer.replaceAll('#', '').length,
    maxInteger: integer.length,
    minFraction: fraction?.replaceAll('#', '').length ?? 0,
    maxFraction: fraction?.length ?? 0,
    groupSize: /,([#0]+)$/.exec(grouped)?.[1]?.length ?? 0,
    alwaysShowsPoint: fraction === '' || integer === '',
    exponentDigits: exponent.length,
  };
});

/** Java reads `#.##` as `0.##` and `.##` as `.0#`. */
function withRequiredDigit(digits: string): string {
  return digits.includes('0') ? digits : digits.replace('#.', '0.').replace(/^\.#/, '.0');
}
