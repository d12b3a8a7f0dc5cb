import { javaEquals } from './equality.js';
import { MISSING } from './guard.js';
import { MethodTable, VOID } from './method-table.js';
import { decimal, isInteger, isNumeric, magnitudeOf, type Numeric } from './numbers.js';
import { textOf } from './text.js';
import { offsetOf, wallClockOf } from '../formats/time-zones.js';

const toNumber = (value: Numeric): number => Number(magnitudeOf(value));
const truncate = (value: Numeric): number | bigint => (isInteger(value) ? value : Math.trunc(toNumber(value)) || 0);

/** What every Java object can do. */
export const objectMethods = new MethodTable<unknown>()
  .reads('toString', [], (value) => textOf(value))
  .reads('equals', ['any'], javaEquals);

export const booleanMethods = new MethodTable<boolean>().reads('booleanValue', [], (value) => value);

export const numberMethods = new MethodTable<Numeric>()
  .reads('intValue', [], truncate)
  .reads('longValue', [], truncate)
  .reads('shortValue', [], truncate)
  .reads('doubleValue', [], (value) => decimal(toNumber(value)))
  .reads('floatValue', [], (value) => decimal(toNumber(value)))
  .reads('isNaN', [], (value) => Number.isNaN(toNumber(value)))
  .reads('isInfinite', [], (value) => Math.abs(toNumber(value)) === Infinity)
  .reads('compareTo', ['any'], (value, other) =>
    isNumeric(other) ? Math.sign(toNumber(value) - toNumber(other)) : MISSING,
  )
  // Velocity has no casts, so templates call these static methods on whatever number is at hand.
  .reads('parseInt', ['string'], (_value, text) => parseNumber(text, /^[+-]?\d+$/))
  .reads('parseDouble', ['string'], (_value, text) =>
    decimal(parseNumber(text.trim(), /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i)),
  );

function parseNumber(text: string, form: RegExp): number {
  if (!form.test(text)) throw new RangeError(`"${text}" is not a number`);
  return Number(text);
}

export const dateMethods = new MethodTable<Date>()
  .reads('getTime', [], (date) => date.getTime())
  .reads('getYear', [], (date) => wallClockOf(date).getUTCFullYear() - 1900)
  .reads('getMonth', [], (date) => wallClockOf(date).getUTCMonth())
  .reads('getDate', [], (date) => wallClockOf(date).getUTCDate())
  .reads('getDay', [], (date) => wallClockOf(date).getUTCDay())
  .reads('getHours', [], (date) => wallClockOf(date).getUTCHours())
  .reads('getMinutes', [], (date) => wallClockOf(date).getUTCMinutes())
  .reads('getSeconds', [], (date) => wallClockOf(date).getUTCSeconds())
  .reads('getTimezoneOffset', [], (date) => 0 - offsetOf(date))
  .reads('before', ['date'], (date, other) => date < other)
  .reads('after', ['date'], (date, other) => date > other)
  .reads('compareTo', ['date'], (date, other) => Math.sign(date.getTime() - other.getTime()))
  .reads('toInstant', [], (date) => date.toISOString().replace('.000Z', 'Z'))
  .reads('clone', [], (date) => new Date(date))
  .changes('setTime', ['int'], (date, time) => {
    date.setTime(time);
    return VOID;
  });
