import { crc32 } from 'node:zlib';
import { andThen, type MaybePromise } from '../views/maybe-promise.js';
import type { Answer } from '../exchange/answer.js';
import type { Exchange } from '../exchange/exchange.js';
import { negotiateCoding, compress, compressCached, isWorthCompressing } from './compression.js';
import { preconditionStatus, validatorsOf } from './preconditions.js';
import type { ReplyHeaders } from './reply-headers.js';
import type { Delivery, Reply } from './reply.js';

/** A weak ETag (RFC 9110, 8.8.1), so that it also covers the compressed variants. */
export const weakEtagOf = (bytes: Buffer): string => `W/"${bytes.length.toString(36)}-${crc32(bytes).toString(36)}"`;

const scratch = Buffer.allocUnsafeSlow(256 * 1024);

/** Reuses one buffer, because garbage-collecting a new one per page would dominate the cost of a reply. */
function encodeIntoScratch(text: string): Buffer {
  return text.length * 3 > scratch.length ? Buffer.from(text) : scratch.subarray(0, scratch.write(text));
}

const cachedEtags = new WeakMap<Buffer, string>();

function cachedEtagOf(bytes: Buffer): string {
  let tag = cachedEtags.get(bytes);
  if (tag === undefined) cachedEtags.set(bytes, (tag = weakEtagOf(bytes)));
  return tag;
}

/** The reply to a request whose precondition is false. */
export function preconditionReply(status: 304 | 412, headers: ReplyHeaders): Reply {
  if (status === 304) return { status, headers };
  headers.dropLifetime();
  return { status, headers: headers.add('Content-Length', 0) };
}

/** Builds the reply for a page, a redirect or a body that an action sent. */
export function pageReply(
  answer: Answer,
  exchange: Exchange,
  headers: ReplyHeaders,
  delivery: Delivery,
): MaybePromise<Reply> {
  const { status, type = '', body, location, isCached } = answer;
  const { req, res } = exchange.koa;
  if (status === 204 || status === 304) return { status, headers };
  if (status >= 400) headers.dropLifetime();
  if (location !== undefined) headers.add('Location', location);
  if (body === undefined) return { status, headers: headers.add('Content-Length', 0) };

  // For a string body this is the shared scratch buffer: the next reply overwrites it, so it is never sent.
  const bytes = typeof body === 'string' ? encodeIntoScratch(body) : body;
  const isCompressible =
    delivery === 'direct' && isWorthCompressing(type, bytes.length) && !res.hasHeader('content-encoding');
  if (isCompressible) headers.varyBy('Accept-Encoding');
  if (status === 200 && (req.method === 'GET' || req.method === 'HEAD')) {
    const etag = res.getHeader('etag')?.toString() ?? (isCached ? cachedEtagOf(bytes) : weakEtagOf(bytes));
    headers.add('ETag', etag);
    const unmet = delivery !== 'deferred' && preconditionStatus(req.headers, validatorsOf(res, { etag }));
    if (unmet) return preconditionReply(unmet, headers);
  }
  headers.add('Content-Type', type);
  const coding = isCompressible ? negotiateCoding(req.headers['accept-encoding']) : undefined;
  if (!coding)
    return {
      status,
      headers: headers.add('Content-Length', bytes.length),
      body,
      isAscii: bytes.length === body.length,
    };
  return andThen(isCached ? compressCached(bytes, coding) : compress(bytes, coding), (sent) => ({
    status,
    headers: headers.add('Content-Encoding', coding).add('Content-Length', sent.length),
    body: sent,
  }));
}
