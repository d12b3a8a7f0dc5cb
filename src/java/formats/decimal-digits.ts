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
