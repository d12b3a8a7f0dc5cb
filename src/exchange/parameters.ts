import { isUtf8 } from 'node:buffer';
import { decodeAs } from '../files/decode.js';
import { SiteError } from '../errors/site-error.js';

/** Request parameters in the order they were sent: the query's, then the body's. */
export type RequestParameters = Map<string, string[]>;

function decodeComponent(encoded: string, charset = 'utf-8'): string {
  if (!/[%+\x80-\xff]/.test(encoded)) return encoded;
  const binary = encoded
    .replaceAll('+', ' ')
    .replace(/%([\da-f]{2})/gi, (_escape, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  const bytes = Buffer.from(binary, 'latin1');
  // Unlike in a file, a leading byte order mark is part of the value.
  return charset === 'utf-8' && isUtf8(bytes) ? bytes.toString() : decodeAs(bytes, charset);
}

export function addParameter(parameters: RequestParameters, name: string, value: string): void {
  const values = parameters.get(name);
  if (values) values.push(value);
  else parameters.set(name, [value]);
}

export const tooManyFields = (limit: number, status: number): SiteError =>
  new SiteError('too-many-fields', `a request may have at most ${limit} fields`, { status });

/** `encoded` holds one character per byte. URLSearchParams will not do, since it knows only UTF-8. */
export function parseUrlEncoded(
  encoded: string,
  into: RequestParameters,
  { charset, maxFields, status }: { charset: string | undefined; maxFields: number; status: number },
): void {
  const pairs = encoded.split('&', maxFields + 1);
  if (pairs.length > maxFields) throw tooManyFields(maxFields, status);
  for (const pair of pairs) {
    if (pair === '') continue;
    const equals = pair.indexOf('=');
    const name = decodeComponent(equals < 0 ? pair : pair.slice(0, equals), charset);
    addParameter(into, name, equals < 0 ? '' : decodeComponent(pair.slice(equals + 1), charset));
  }
}
