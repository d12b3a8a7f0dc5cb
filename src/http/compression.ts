import { promisify } from 'node:util';
import { brotliCompress, brotliCompressSync, constants, gzip, gzipSync, type BrotliOptions } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import Negotiator from 'negotiator';
import { memoize } from '../lazy/memoize.js';
import { MEGABYTE } from '../files/units.js';

export type Coding = 'br' | 'gzip';

/** Smaller bodies fit in one packet uncompressed. */
const MIN_BYTES = 256;
/** Up to this size, using the thread pool costs more than compressing synchronously. */
const MAX_SYNCHRONOUS_BYTES = 32 * 1024;
/** Output chunks this small come from Node's buffer pool. zlib's default allocates 16 KB for every body. */
const POOLED_BYTES = 2048;
/** Brotli uses no smaller window at this quality. */
const FAST_BROTLI: BrotliOptions = {
  chunkSize: POOLED_BYTES,
  params: { [constants.BROTLI_PARAM_QUALITY]: 1, [constants.BROTLI_PARAM_LGWIN]: 18 },
};
const COMPRESSIBLE = /^text\/|[/+](json|xml|javascript)\b|^application\/wasm|^font\/[ot]tf/;

export const isWorthCompressing = (type: string, size: number): boolean => size >= MIN_BYTES && COMPRESSIBLE.test(type);

const negotiated = memoize((header): Coding | 'identity' => {
  const negotiator = new Negotiator({ headers: { 'accept-encoding': header } });
  const codings = ['br', 'gzip', 'identity'] as const;
  // The types of this package are older than its `preferred` option.
  const choose = negotiator.encoding.bind(negotiator) as (
    available: readonly string[],
    options: object,
  ) => Coding | undefined;
  return choose(codings, { preferred: codings }) ?? 'identity';
});

/** `header` is an Accept-Encoding. */
export function negotiateCoding(header: string | undefined): Coding | undefined {
  const coding = header ? negotiated(header.slice(0, 200)) : 'identity';
  return coding === 'identity' ? undefined : coding;
}

/** An encoder clears memory in proportion to its window, which need be no larger than the text. */
const windowBitsFor = ({ length }: Buffer, most: number): number =>
  Math.min(most, Math.max(10, Math.ceil(Math.log2(length))));

const brotliParams = (bytes: Buffer, quality: number): BrotliOptions['params'] => ({
  [constants.BROTLI_PARAM_QUALITY]: quality,
  [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
  [constants.BROTLI_PARAM_LGWIN]: windowBitsFor(bytes, 22),
});

function compressInBackground(bytes: Buffer, coding: Coding, effort: number): Promise<Buffer> {
  return coding === 'br'
    ? promisify(brotliCompress)(bytes, { params: brotliParams(bytes, effort) })
    : promisify(gzip)(bytes, { level: effort });
}

async function compressFast(bytes: Buffer, coding: Coding): Promise<Buffer> {
  if (bytes.length > MAX_SYNCHRONOUS_BYTES) return compressInBackground(bytes, coding, 4);
  return coding === 'br'
    ? brotliCompressSync(bytes, FAST_BROTLI)
    : gzipSync(bytes, { chunkSize: POOLED_BYTES, level: 1, windowBits: windowBitsFor(bytes, 15), memLevel: 6 });
}

/** A slice of a pool, or of zlib's output, would keep all the rest in memory. */
function unpooled(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  bytes.copy(copy);
  return copy;
}

/** A body that has been sent only once is empty here, since most such bodies never come again. */
const recentBodies = new LRUCache<string, [bytes: Buffer, compressed: Buffer] | []>({
  max: 1000,
  maxSize: 4 * MEGABYTE,
  sizeCalculation: ([bytes]) => 1 + (bytes?.length ?? 0),
});

/** For a body that no cache holds. A page often renders as it did before, and to compare is cheaper than to compress. */
export async function compress(bytes: Buffer, coding: Coding, checksum: string | undefined): Promise<Buffer> {
  if (checksum === undefined) return compressFast(bytes, coding);
  const key = coding + checksum;
  const recent = recentBodies.get(key);
  if (recent?.length && recent[0].equals(bytes)) return recent[1];
  const compressed = await compressFast(bytes, coding);
  recentBodies.set(key, recent ? [unpooled(bytes), unpooled(compressed)] : []);
  return compressed;
}

const cachedForms = new WeakMap<Buffer, Partial<Record<Coding, Promise<Buffer>>>>();

/** Compresses at a higher level, and caches the result for the lifetime of `bytes`. */
export function compressCached(bytes: Buffer, coding: Coding): Promise<Buffer> {
  const forms = cachedForms.get(bytes) ?? {};
  cachedForms.set(bytes, forms);
  return (forms[coding] ??= compressInBackground(bytes, coding, bytes.length > MEGABYTE ? 5 : 8).then(unpooled));
}
