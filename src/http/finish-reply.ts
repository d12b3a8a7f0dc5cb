import { crc32 } from 'node:zlib';
import type { Context as KoaContext } from 'koa';
import { compress, compressCached, isWorthCompressing, negotiateCoding } from './compression.js';
import { preconditionStatus, validatorsOf } from './preconditions.js';
import { LIFETIME_HEADER, utf8Of } from './reply.js';

/** What the site left on Koa's context, by which a change that middleware has made is noticed. */
export interface OriginalReply {
  body: unknown;
  etag: string | undefined;
  /** The body's bytes, if a cache holds them. */
  cachedBytes: Buffer | undefined;
}

/** A weak ETag (RFC 9110, 8.8.1), so that it also covers the compressed variants. */
const weakEtagOf = (bytes: Buffer): string => `W/"${bytes.length.toString(36)}-${crc32(bytes).toString(36)}"`;

const cachedEtags = new WeakMap<Buffer, string>();

function cachedEtagOf(bytes: Buffer): string {
  let tag = cachedEtags.get(bytes);
  if (tag === undefined) cachedEtags.set(bytes, (tag = weakEtagOf(bytes)));
  return tag;
}

/** RFC 9110, 8.8.1: a validator must change when the body does. */
function dropStaleValidators(koa: KoaContext, original: OriginalReply): void {
  if (koa.res.getHeader('etag') !== original.etag) return;
  koa.remove('ETag');
  koa.remove('Last-Modified');
}

function varyByEncoding(koa: KoaContext): void {
  const others = koa.res.getHeader('vary');
  koa.res.setHeader('Vary', 'Accept-Encoding');
  if (others) koa.vary(String(others));
}

function answerPrecondition(koa: KoaContext, status: 304 | 412): void {
  koa.body = '';
  koa.status = status;
  for (const name of ['Content-Type', 'Content-Range', 'Content-Encoding']) koa.remove(name);
  if (status === 304) return;
  for (const name of koa.res.getHeaderNames()) if (LIFETIME_HEADER.test(name)) koa.remove(name);
  koa.set('Cache-Control', 'no-store');
}

/** Validates and compresses a reply, once the site's middleware can no longer change it. */
export async function finishReply(
  koa: KoaContext,
  original: OriginalReply | undefined,
  mayCompress: boolean,
): Promise<void> {
  const { req, res, status, body } = koa;
  if (res.headersSent || koa.respond === false) return;
  const isChanged = original !== undefined && original.body !== body;
  if (isChanged) dropStaleValidators(koa, original);
  const cached = isChanged ? undefined : original?.cachedBytes;
  const bytes = typeof body === 'string' ? utf8Of(body) : Buffer.isBuffer(body) ? body : undefined;

  const isRead = (status === 200 || status === 206) && (req.method === 'GET' || req.method === 'HEAD');
  const needsEtag = isRead && original && bytes && res.hasHeader('content-type') && !res.hasHeader('etag');
  const ownEtag = needsEtag ? (cached ? cachedEtagOf(cached) : weakEtagOf(bytes)) : undefined;
  if (ownEtag) res.setHeader('ETag', ownEtag);
  const validators = validatorsOf(res);
  const unmet = isRead && preconditionStatus(req.headers, validators);

  const type = String(res.getHeader('content-type'));
  const isCompressible =
    mayCompress && bytes && isWorthCompressing(type, bytes.length) && !res.hasHeader('content-encoding');
  if (isCompressible) varyByEncoding(koa);
  const coding = isCompressible && status !== 206 ? negotiateCoding(req.headers['accept-encoding']) : undefined;
  if (coding && validators.etag?.startsWith('"')) res.setHeader('ETag', `W/${validators.etag}`);

  if (unmet) answerPrecondition(koa, unmet);
  else if (bytes && coding) {
    koa.body = await (cached ? compressCached(cached, coding) : compress(bytes, coding, ownEtag));
    res.setHeader('Content-Encoding', coding);
  }
}
