import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { LRUCache } from 'lru-cache';
import parseRange from 'range-parser';
import { fingerprintOf, type SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import { MEGABYTE } from '../files/units.js';
import { waitAtMost } from '../modules/timeout.js';
import type { Answer } from '../exchange/answer.js';
import { immutableCacheControl } from '../exchange/route.js';
import { isTextual, withCharset } from '../exchange/media-types.js';
import type { Exchange } from '../exchange/exchange.js';
import { preconditionStatus, validatorsOf, type Validators } from './preconditions.js';
import { cacheControlOf, setUnlessSet, type Reply } from './reply.js';

/** Larger files are streamed from disk. The text limit is higher because only cached files are compressed. */
const MAX_CACHED_BYTES = { text: 4 * MEGABYTE, other: MEGABYTE / 2, all: 24 * MEGABYTE };

interface CachedFile {
  bytes: Buffer;
  /** A file that is not UTF-8 is sent without a charset, so that its own declaration applies. */
  isUnicode: boolean;
  validators: Validators;
}

/** A file that takes longer to hash is sent without an ETag until its hash is ready. */
const HASH_WAIT_SECONDS = 2;

/** The ETag is a hash of the bytes: deploys may pin a file's time, and each machine has its own. */
const validatorsWith = (file: SiteFile, digest?: string): Validators => ({
  ...(digest && { etag: `"${digest.slice(0, 22)}"` }),
  'last-modified': file.modified.toUTCString(),
});

const validatorsOfBytes = (file: SiteFile, bytes: Buffer): Validators =>
  validatorsWith(file, createHash('sha256').update(bytes).digest('base64url'));

/** For a file that is too large to hold in memory. It is hashed once for each version. */
function startHashing(file: SiteFile): { validators: Promise<Validators> } {
  const hash = createHash('sha256');
  const hashing = pipeline(file.stream(), hash).then(
    () => validatorsWith(file, hash.digest('base64url')),
    // Sending the file reports why it cannot be read.
    () => validatorsWith(file),
  );
  const state = { validators: waitAtMost(HASH_WAIT_SECONDS, hashing).then((found) => found ?? validatorsWith(file)) };
  void hashing.then(() => (state.validators = hashing));
  return state;
}

interface ByteRange {
  start: number;
  end: number;
}

/** One range is honoured; a client that asks for several gets the whole file. `versions` are what If-Range may name. */
function rangeOf(
  headers: IncomingHttpHeaders,
  size: number,
  versions: Validators,
): ByteRange | 'none-fits' | undefined {
  const { range, 'if-range': condition } = headers;
  if (range === undefined || !/^\s*bytes=/i.test(range)) return undefined;
  if (condition !== undefined && !Object.values(versions).includes(String(condition))) return undefined;
  // range-parser rejects a suffix longer than the file, which RFC 9110, 14.1.2 defines as the whole file.
  const wanted = range.replace(/=\s*-(\d+)\s*$/, (all, tail: string) => (Number(tail) > size ? '=0-' : all));
  const ranges = parseRange(size, wanted, { combine: true });
  if (ranges === -1) return 'none-fits';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

/** The connection is cut if the file has shrunk, so that the client does not wait for bytes that will never come. */
async function* chunksOf(file: SiteFile, start: number, end: number): AsyncGenerator<Buffer> {
  let sent = 0;
  for await (const chunk of file.stream({ start, end }) as AsyncIterable<Buffer>) {
    sent += chunk.length;
    yield chunk;
  }
  if (sent <= end - start) throw new SiteError('file-changed', `${file.name} changed while it was being sent`);
}

/** Without Cache-Control, browsers guess freshness from the file's age (RFC 9111, 4.2.2) and miss edits. */
export function cacheControlOfFile(file: SiteFile, exchange: Exchange): string {
  const configured = cacheControlOf(exchange);
  const isGuarded = exchange.route.pathActions.length > 0;
  const isFingerprinted =
    exchange.koa.req.url?.includes('?v=') && exchange.parameters.get('v')?.[0] === fingerprintOf(file);
  const isImmutable = configured === 'private' && exchange.route.headers.cacheControl?.includes('immutable');
  if (isFingerprinted || isImmutable) return immutableCacheControl(configured, isGuarded);
  const isPrivate = configured === 'private' || (configured === undefined && isGuarded);
  return isPrivate ? 'private, no-cache' : (configured ?? 'no-cache');
}

/** Browsers show a `.svgz` only when its compression is declared. Some tools save plain SVG under that suffix. */
const isGzippedSvg = (file: SiteFile, cached: CachedFile | undefined): boolean =>
  /\.svgz$/i.test(file.name) && (!cached || cached.bytes[0] === 0x1f);

/** Static files, with validators and ranges. */
export class FileReplies {
  readonly #cache = new LRUCache<SiteFile, CachedFile>({
    maxSize: MAX_CACHED_BYTES.all,
    sizeCalculation: ({ bytes }) => Math.ceil(bytes.length * 1.5) + 2000,
  });

  async replyFor(file: SiteFile, { status, type = '' }: Answer, exchange: Exchange): Promise<Reply> {
    const { koa } = exchange;
    const cached = this.#cache.get(file) ?? this.#addToCache(file, type);
    const validators = cached?.validators ?? (await file.derive(startHashing).validators);
    setUnlessSet(koa, 'ETag', validators.etag);
    setUnlessSet(koa, 'Last-Modified', validators['last-modified']);

    const size = cached?.bytes.length ?? file.size;
    // RFC 9110, 13.2.2: a precondition that is false comes before the range.
    const mayBePartial =
      status === 200 && koa.method !== 'POST' && !preconditionStatus(koa.req.headers, validatorsOf(koa.res));
    const range = mayBePartial ? rangeOf(koa.req.headers, size, validators) : undefined;
    if (range === 'none-fits')
      return { status: 416, headers: { 'Content-Range': `bytes */${size}` }, body: '', isCached: false };

    const { start, end } = range ?? { start: 0, end: size - 1 };
    const charset = exchange.encoding?.response ?? (cached?.isUnicode === false ? undefined : 'utf-8');
    const headers: Reply['headers'] = {
      'Content-Type': charset ? withCharset(type, charset) : type,
      'Content-Length': `${end - start + 1}`,
    };
    setUnlessSet(koa, 'Accept-Ranges', 'bytes');
    if (isGzippedSvg(file, cached)) headers['Content-Encoding'] = 'gzip';
    if (range) headers['Content-Range'] = `bytes ${start}-${end}/${size}`;
    else if (cached) return { status, headers, body: cached.bytes, isCached: true };
    const body =
      cached?.bytes.subarray(start, end + 1) ?? Readable.from(chunksOf(file, start, end), { objectMode: false });
    return { status: range ? 206 : status, headers, body, isCached: false };
  }

  #addToCache(file: SiteFile, type: string): CachedFile | undefined {
    if (file.size > (isTextual(type) ? MAX_CACHED_BYTES.text : MAX_CACHED_BYTES.other)) return undefined;
    const bytes = file.bytes();
    const cached = { bytes, isUnicode: isUtf8(bytes), validators: validatorsOfBytes(file, bytes) };
    this.#cache.set(file, cached);
    return cached;
  }
}
