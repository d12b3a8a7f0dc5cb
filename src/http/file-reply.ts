import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { LRUCache } from 'lru-cache';
import { fingerprintOf } from '../files/fingerprint.js';
import type { SiteFile } from '../files/site-file.js';
import { andThen, type MaybePromise } from '../views/maybe-promise.js';
import { SiteError } from '../errors/site-error.js';
import { MEGABYTE } from '../files/units.js';
import type { Answer } from '../exchange/answer.js';
import { immutableCacheControl } from '../exchange/route.js';
import { isTextual, withCharset } from '../exchange/media-types.js';
import type { Exchange } from '../exchange/exchange.js';
import { rangeOf } from './byte-range.js';
import { negotiateCoding, compressCached, isWorthCompressing } from './compression.js';
import { validatorsOfBytes, validatorsOfLargeFile, type Validators } from './file-validators.js';
import { preconditionReply } from './page-reply.js';
import { preconditionStatus, validatorsOf } from './preconditions.js';
import type { Delivery, Reply } from './reply.js';
import type { ReplyHeaders } from './reply-headers.js';

/** Larger files are streamed from disk. The text limit is higher because only cached files are compressed. */
const MAX_CACHED_BYTES = { text: 4 * MEGABYTE, other: MEGABYTE / 2, all: 24 * MEGABYTE };

interface CachedFile {
  bytes: Buffer;
  /** A file that is not UTF-8 is sent without a charset, so that its own declaration applies. */
  isUnicode: boolean;
  validators: Validators;
}

/** The connection is cut if the file has shrunk, so that the client does not wait for bytes that will never come. */
async function* chunksOf(file: SiteFile, start: number, end: number): AsyncGenerator<Buffer> {
  const stream = createReadStream(file.path, { start, end });
  yield* stream as AsyncIterable<Buffer>;
  if (stream.bytesRead <= end - start)
    throw new SiteError('file-changed', `${file.name} changed while it was being sent`);
}

/** Without Cache-Control, browsers guess freshness from the file's age (RFC 9111, 4.2.2) and miss edits. */
function cacheControlOf(file: SiteFile, exchange: Exchange, configured: string | undefined): string {
  const isGuarded = exchange.route.pathActions.length > 0;
  const isFingerprinted =
    exchange.koa.req.url?.includes('?v=') && exchange.parameters.get('v')?.[0] === fingerprintOf(file);
  if (isFingerprinted) return immutableCacheControl(configured, isGuarded);
  const isPrivate = configured === 'private' || (configured === undefined && isGuarded);
  return isPrivate ? 'private, no-cache' : (configured ?? 'no-cache');
}

/** Browsers show a `.svgz` only when its compression is declared. Some tools save plain SVG under that suffix. */
const isGzippedSvg = (file: SiteFile, cached: CachedFile | undefined): boolean =>
  /\.svgz$/i.test(file.name) && (!cached || cached.bytes[0] === 0x1f);

/** Static files, with validators, ranges and compression. */
export class FileReplies {
  readonly #cache = new LRUCache<SiteFile, CachedFile>({
    maxSize: MAX_CACHED_BYTES.all,
    sizeCalculation: ({ bytes }) => Math.ceil(bytes.length * 1.5) + 2000,
  });

  replyFor(
    file: SiteFile,
    answer: Answer,
    exchange: Exchange,
    headers: ReplyHeaders,
    delivery: Delivery,
  ): MaybePromise<Reply> {
    const cached = this.#cache.get(file) ?? this.#addToCache(file, answer.type ?? '');
    return andThen(cached?.validators ?? validatorsOfLargeFile(file), (validators) =>
      this.#reply({ file, cached, validators }, answer, exchange, headers, delivery),
    );
  }

  #reply(
    { file, cached, validators }: { file: SiteFile; cached: CachedFile | undefined; validators: Validators },
    { status, type = '' }: Answer,
    exchange: Exchange,
    headers: ReplyHeaders,
    delivery: Delivery,
  ): MaybePromise<Reply> {
    const { req, res } = exchange.koa;
    const size = cached?.bytes.length ?? file.size;
    const isPlainRead = status === 200 && req.method !== 'POST';
    const range = isPlainRead ? rangeOf(req.headers, size, validators) : undefined;
    const isGzipped = isGzippedSvg(file, cached);
    const isCompressible =
      delivery === 'direct' &&
      !isGzipped &&
      cached &&
      isWorthCompressing(type, size) &&
      !res.hasHeader('content-encoding');
    const coding = isCompressible && !range ? negotiateCoding(req.headers['accept-encoding']) : undefined;
    if (isCompressible) headers.varyBy('Accept-Encoding');
    headers.cacheControl = cacheControlOf(file, exchange, headers.cacheControl);
    if (status >= 400 || range === 'none-fits') headers.dropLifetime();
    if (validators.etag) headers.add('ETag', coding ? `W/${validators.etag}` : validators.etag);
    headers.add('Last-Modified', validators['last-modified']);
    // After middleware only a 2xx is judged, and preconditions come before the range.
    const isJudged = isPlainRead && (delivery !== 'deferred' || range === 'none-fits');
    const unmet = isJudged && preconditionStatus(req.headers, validatorsOf(res, validators));
    if (unmet) return preconditionReply(unmet, headers);
    if (range === 'none-fits')
      return { status: 416, headers: headers.add('Content-Range', `bytes */${size}`).add('Content-Length', 0) };

    const charset = exchange.encoding?.response ?? (cached?.isUnicode === false ? undefined : 'utf-8');
    headers.add('Content-Type', charset ? withCharset(type, charset) : type);
    headers.add('Accept-Ranges', 'bytes');
    if (isGzipped) headers.add('Content-Encoding', 'gzip');
    if (cached && !range) {
      if (coding) headers.add('Content-Encoding', coding);
      return andThen(coding ? compressCached(cached.bytes, coding) : cached.bytes, (body) => {
        headers.add('Content-Length', body.length);
        return { status, headers, body };
      });
    }
    const { start, end } = range ?? { start: 0, end: size - 1 };
    headers.add('Content-Length', end - start + 1);
    if (range) headers.add('Content-Range', `bytes ${start}-${end}/${size}`);
    const reply: Reply = { status: range ? 206 : status, headers };
    if (req.method !== 'HEAD')
      reply.body =
        cached?.bytes.subarray(start, end + 1) ?? Readable.from(chunksOf(file, start, end), { objectMode: false });
    return reply;
  }

  #addToCache(file: SiteFile, type: string): CachedFile | undefined {
    if (file.size > (isTextual(type) ? MAX_CACHED_BYTES.text : MAX_CACHED_BYTES.other)) return undefined;
    const bytes = file.bytes();
    const cached = { bytes, isUnicode: isUtf8(bytes), validators: validatorsOfBytes(file, bytes) };
    this.#cache.set(file, cached);
    return cached;
  }
}
