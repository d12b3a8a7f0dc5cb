import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { SiteError } from '../errors/site-error.js';

export interface BodyLimits {
  /** The maximum size of a body that is buffered in memory. */
  bodyBytes: number;
  /** The maximum total size of a multipart body. */
  uploadBytes: number;
  files: number;
}

export const bodyTooLarge = (limit: number): SiteError =>
  new SiteError('body-too-large', `this body may have at most ${limit} bytes`, { status: 413 });

export const bodyTruncated = (): SiteError => new SiteError('body-cut-short', 'the client went away', { status: 400 });

export function readBytes(request: IncomingMessage, limit: number): Promise<Buffer> {
  if (Number(request.headers['content-length']) > limit) throw bodyTooLarge(limit);
  // A destroyed request emits no more events, so waiting for its body would hang.
  if (request.destroyed) throw bodyTruncated();
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request
      .on('data', (chunk: Buffer) =>
        (size += chunk.length) > limit ? reject(bodyTooLarge(limit)) : chunks.push(chunk),
      )
      .on('end', () => resolve(Buffer.concat(chunks)))
      .on('error', () => reject(bodyTruncated()));
  });
}

/** Reads a body and puts it back, so that a host app can still read it. A stream must not end for that to work. */
export async function peekBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  if (Number(request.headers['content-length']) > limit) throw bodyTooLarge(limit);
  // Lets the parser finish the packet, since listening to a stream that is complete and empty would end it.
  await setImmediate();
  if (request.destroyed) throw bodyTruncated();
  if (request.complete && request.readableLength === 0) return Buffer.alloc(0);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const abandon = (): void => reject(bodyTruncated());
    const take = (): void => {
      while (request.readableLength > 0) {
        const chunk = request.read() as Buffer;
        chunks.push(chunk);
        size += chunk.length;
      }
      if (size <= limit && !request.complete) return;
      request.off('readable', take).off('close', abandon);
      const bytes = Buffer.concat(chunks);
      request.unshift(bytes);
      if (size > limit) reject(bodyTooLarge(limit));
      else resolve(bytes);
    };
    request.on('readable', take).on('close', abandon);
  });
}
