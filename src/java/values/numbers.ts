/** A decimal that happens to be whole, such as `2.0`. Any other whole number counts as an integer. */
export class WholeDecimal {
  constructor(readonly value: number) {}

  toString(): string {
    return decimalText(this.value);
  }

  toJSON(): number {
    return this.value;
  }
}

export type Numeric = number | bigint | WholeDecimal;
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'number' || typeof value === 'bigint' || value instanceof WholeDecimal;
}

export function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

export function decimal(value: number): Numeric {
  return Number.isInteger(value) ? new WholeDecimal(value) : value;
}

/** The plainest form of an integer: a number where that is exact. */
export function integer(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function magnitudeOf(value: Numeric): number | bigint {
  return value instanceof WholeDecimal ? value.value : value;
}

/** As Java's `Double.toString`. */
function decimalText(value: number): string {
  const size = Math.abs(value);
  if (!Number.isFinite(value)) return String(value);
  if (size === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (size >= 1e-3 && size < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits = '', exponent = ''] = value.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

const HUNDREDTHS = Array.from({ length: 100 }, (_unused, count) => String(count / 100).slice(1));

export function numberText(value: number): string {
  if (Number.isSafeInteger(value)) return '' + value;
  // Prices are common, and two integers print much faster than one fraction.
  const cents = Math.round(value * 100);
  if (value > 0 && value < 1e7 && cents / 100 === value) return Math.floor(value) + (HUNDREDTHS[cents % 100] as string);
  return decimalText(value);
}

/** Java's arithmetic, except that integers grow instead of overflowing. Division by zero gives null. */
export function calculate(operator: ArithmeticOperator, left: Numeric, right: Numeric): Numeric | null {
  const a = Number(magnitudeOf(left));
  const b = Number(magnitudeOf(right));
  if (b === 0 && (operator === '/' || operator === '%')) return null;
  const result = apply(operator, a, b);
  if (!isInteger(left) || !isInteger(right)) return decimal(result);
  const whole = Math.trunc(result);
  // Adding zero turns a negative zero into the only zero that integers have.
  if (typeof left === 'number' && typeof right === 'number' && Number.isSafeInteger(whole)) return whole + 0;
  return integer(applyExactly(operator, BigInt(left), BigInt(right)));
}

function apply(operator: ArithmeticOperator, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  return operator === '/' ? a / b : a % b;
}

function applyExactly(operator: ArithmeticOperator, a: bigint, b: bigint): bigint {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  return operator === '/' ? a / b : a % b;
}
