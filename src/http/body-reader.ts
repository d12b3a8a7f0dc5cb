import { Readable } from 'node:stream';
import type { Context as KoaContext } from 'koa';
import { charsetOf, decodeAs } from '../files/decode.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { parseUrlEncoded, type RequestParameters } from '../exchange/parameters.js';
import type { Exchange } from '../exchange/exchange.js';
import { peekBody, readBytes, type BodyLimits } from './body-bytes.js';

function parseJsonBody(text: string): unknown {
  try {
    return text.trim() === '' ? undefined : JSON.parse(text);
  } catch (error) {
    throw new SiteError('malformed-body', `the body is not JSON: ${JSON.stringify(messageOf(error))}`, { status: 400 });
  }
}

function addFormFields(bytes: Buffer, exchange: Exchange): void {
  const fields: RequestParameters = new Map();
  const charset = charsetOf(exchange.koa.request.charset) ?? exchange.encoding?.request;
  parseUrlEncoded(bytes.toString('latin1'), fields, { charset, maxFields: exchange.settings.maxFields, status: 413 });
  for (const [name, values] of fields) for (const value of values) exchange.addPosted(name, value);
}

interface ParsedByApp {
  body?: unknown;
  rawBody?: unknown;
}

/** What a host app's body parser has left on the request. */
function parsedBodyOf(koa: KoaContext): { body: unknown; raw: Buffer | undefined } {
  const [ofKoa, ofNode] = [koa.request as ParsedByApp, koa.req as ParsedByApp];
  const raw = ofKoa.rawBody ?? ofNode.rawBody;
  return {
    body: ofKoa.body ?? ofNode.body,
    raw: typeof raw === 'string' ? Buffer.from(raw) : Buffer.isBuffer(raw) ? raw : undefined,
  };
}

/** Undoes the nesting of `qs`, which makes an object of `address[city]`, and of a list that it finds too long. */
function fieldsOf(value: unknown, name = ''): [name: string, value: string][] {
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [[name, `${value as string | number | boolean}`]];
  const entries = Object.entries(value);
  const isList = name !== '' && entries.every(([key, item], index) => key === `${index}` && typeof item !== 'object');
  return entries.flatMap(([key, item]) => fieldsOf(item, isList ? name : name ? `${name}[${key}]` : key));
}

/** Uses the body that other middleware has already read. A form's own text is best, since parsers rename fields. */
function adoptParsedBody(exchange: Exchange, kind: string): void {
  const { body, raw } = parsedBodyOf(exchange.koa);
  const isEncoded = kind === 'urlencoded';
  if (isEncoded && (raw || Buffer.isBuffer(body))) addFormFields(raw ?? (body as Buffer), exchange);
  else if ((isEncoded || kind === 'multipart/form-data') && typeof body === 'object' && !Buffer.isBuffer(body)) {
    for (const [name, value] of fieldsOf(body)) exchange.addPosted(name, value);
  } else exchange.body = body;
}

/** Reads the body types that site code can access. Any other body is left unread in `koa.req`. */
export class BodyReader {
  constructor(
    private readonly limits: BodyLimits,
    private readonly dataRoot: string,
    /** Whether a field of the page could say that its file is too large. */
    private readonly hasForm: (exchange: Exchange) => boolean,
  ) {}

  async read(exchange: Exchange): Promise<void> {
    const { koa } = exchange;
    const kind = koa.is('urlencoded', 'multipart/form-data', 'json', '+json', 'xml', '+xml', 'text/*');
    if (!kind) return;
    if (koa.req.readableEnded) return adoptParsedBody(exchange, kind);
    if (!['', 'identity'].includes(koa.get('content-encoding'))) {
      throw new SiteError('body-compressed', 'a compressed body is not accepted', { status: 415 });
    }
    const { limits, dataRoot } = this;
    // Node drains only a request that nobody has begun to read.
    if (exchange.mayBeForApp) exchange.onFinish(() => koa.req.resume());
    if (kind === 'multipart/form-data') {
      const { readMultipart } = await import('./multipart.js');
      const source = exchange.mayBeForApp ? Readable.from([await peekBody(koa.req, limits.uploadBytes)]) : koa.req;
      return readMultipart(exchange, limits, dataRoot, source, koa.method === 'POST' && this.hasForm(exchange));
    }
    const bytes = await (exchange.mayBeForApp ? peekBody : readBytes)(koa.req, limits.bodyBytes);
    if (kind === 'urlencoded') return addFormFields(bytes, exchange);
    const declared = charsetOf(koa.request.charset);
    exchange.body = kind.endsWith('json')
      ? parseJsonBody(decodeAs(bytes, declared))
      : decodeAs(bytes, declared ?? exchange.encoding?.request);
  }
}
