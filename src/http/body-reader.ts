import type { IncomingMessage } from 'node:http';
import { charsetOf, decodeAs } from '../core/decode.js';
import type { MaybePromise } from '../core/maybe-promise.js';
import { messageOf, SiteError } from '../core/site-error.js';
import { isPlainObject } from '../core/values/guard.js';
import { addParameter, parseUrlEncoded } from '../visit/parameters.js';
import type { Visit } from '../visit/visit.js';

export interface BodyLimits {
  bodyBytes: number;
}

const tooLarge = (limit: number): SiteError =>
  new SiteError('body-too-large', `a request's body may have at most ${limit} bytes`, { status: 413 });

function readBytes(request: IncomingMessage, limit: number): Promise<Buffer> {
  if (Number(request.headers['content-length']) > limit) throw tooLarge(limit);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request
      .on('data', (chunk: Buffer) => ((size += chunk.length) > limit ? reject(tooLarge(limit)) : chunks.push(chunk)))
      .on('end', () => resolve(Buffer.concat(chunks)))
      .on('error', () => reject(new SiteError('body-cut-short', 'the client went away', { status: 400 })));
  });
}

function parseJson(text: string): unknown {
  try {
    return text.trim() === '' ? undefined : JSON.parse(text);
  } catch (error) {
    throw new SiteError('malformed-body', `the body is not JSON: ${JSON.stringify(messageOf(error))}`, { status: 400 });
  }
}

/** In an app whose own middleware has read the body already. */
function adoptParsedBody(visit: Visit, isForm: boolean): void {
  const body = (visit.koa.request as { body?: unknown }).body ?? (visit.koa.req as { body?: unknown }).body;
  if (!isForm || !isPlainObject(body)) return void (visit.body = body);
  for (const [name, values] of Object.entries(body)) {
    for (const value of [values].flat()) if (typeof value === 'string') addParameter(visit.parameters, name, value);
  }
}

/** Reads the kinds of body that site code can ask for. Any other is left in `koa.req`. */
export class BodyReader {
  constructor(private readonly limits: BodyLimits) {}

  read(visit: Visit): MaybePromise<void> {
    const { headers } = visit.koa.req;
    if (headers['content-type'] !== undefined) return this.#read(visit);
  }

  async #read(visit: Visit): Promise<void> {
    const { koa } = visit;
    const kind = koa.is('urlencoded', 'json', '+json', 'xml', '+xml', 'text/*');
    if (!kind) return;
    if (koa.req.readableEnded) return adoptParsedBody(visit, kind === 'urlencoded');
    if (!['', 'identity'].includes(koa.get('content-encoding'))) {
      throw new SiteError('body-compressed', 'a compressed body is not accepted', { status: 415 });
    }
    const bytes = await readBytes(koa.req, this.limits.bodyBytes);
    const declared = charsetOf(koa.request.charset);
    const charset = declared ?? visit.encoding?.request;
    if (kind === 'urlencoded') {
      parseUrlEncoded(bytes.toString('latin1'), visit.parameters, {
        charset,
        maxFields: visit.settings.maxFields,
        status: 413,
      });
    } else visit.body = kind.endsWith('json') ? parseJson(decodeAs(bytes, declared)) : decodeAs(bytes, charset);
  }
}
