import { pipeline, type Readable } from 'node:stream';
import type { Context as KoaContext } from 'koa';

/** An answer as HTTP will carry it. */
export interface Reply {
  status: number;
  headers: Record<string, string | number>;
  body?: string | Buffer | Readable;
}

/** Writes status and headers in one call, which is much quicker than Koa's setters. */
export function sendNow(koa: KoaContext, { status, headers, body }: Reply): void {
  const { res } = koa;
  koa.respond = false;
  res.writeHead(status, headers);
  if (body === undefined || typeof body === 'string' || Buffer.isBuffer(body)) res.end(body);
  else pipeline(body, res, (error) => error && koa.app.emit('error', error, koa));
}

/** Leaves the sending to the app that the site is mounted in, whose middleware may still want to change it. */
export function handToKoa(koa: KoaContext, { status, headers, body }: Reply): void {
  koa.status = status;
  koa.body = body ?? '';
  koa.remove('Content-Type');
  for (const [name, value] of Object.entries(headers)) koa.set(name, String(value));
}
