import { IncomingMessage, ServerResponse, type IncomingHttpHeaders } from 'node:http';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import Koa from 'koa';
import { currentDryRun } from '../access/dry-run.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import { LEFT_TO_KOA, type Answer } from '../exchange/answer.js';
import { pathOfTarget } from '../exchange/client.js';
import { Exchange, type ExchangeSettings } from '../exchange/exchange.js';
import { httpFieldsOf, type MiddlewareChain } from './middleware.js';
import { bodyForMiddleware, pageReply, setReply } from './reply.js';
import { wantedLocale } from './wanted-locale.js';

const app = new Koa();

/** What tells site code who a request's visitor is. */
export interface Credentials {
  readonly headers: IncomingHttpHeaders;
  readonly address: string | undefined;
  readonly isEncrypted: boolean;
  readonly app: Koa;
  readonly fromHostApp: Readonly<Record<string, unknown>> | undefined;
}

const fromHostApps = new WeakMap<Koa.Context, Record<string, unknown>>();

/** Keeps what the app that a site is mounted in has put on the context. What the site adds may hold for one page only. */
export function noteHostApp(koa: Koa.Context): void {
  fromHostApps.set(koa, { ...koa, state: { ...koa.state } });
}

const ADDRESS_HEADER = /^(forwarded|x-forwarded-for|.*-ip)$/;
const TRANSFER_HEADER = /^(if-|content-|range$|accept-encoding$|transfer-encoding$)/;

export function credentialsOf(koa: Koa.Context, withAddress: boolean): Credentials {
  const { headers, socket } = koa.req;
  const isKept = (name: string): boolean => !TRANSFER_HEADER.test(name) && (withAddress || !ADDRESS_HEADER.test(name));
  return {
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => isKept(name))),
    address: withAddress ? socket.remoteAddress : undefined,
    isEncrypted: 'encrypted' in socket,
    app: koa.app,
    fromHostApp: fromHostApps.get(koa),
  };
}

const unconnected = new Socket();

/** A GET with no connection, from a stranger unless `as` is given. */
export function contextFor(url: string, siteUrl?: URL, as?: Credentials): Koa.Context {
  const socket = Object.create(unconnected, { remoteAddress: { value: as?.address } }) as Socket;
  if (as?.isEncrypted ?? siteUrl?.protocol === 'https:') Object.assign(socket, { encrypted: true });
  const request = new IncomingMessage(socket);
  request.method = 'GET';
  request.url = url;
  request.headers = as ? { ...as.headers } : { host: siteUrl?.host ?? 'localhost' };
  const koa = (as?.app ?? app).createContext(request, new ServerResponse(request));
  for (const [name, value] of Object.entries(as?.fromHostApp ?? {})) if (!(name in koa)) koa[name] = value;
  Object.assign(koa.state, as?.fromHostApp?.state);
  return koa;
}

/** Converts any body type that Koa supports to a string or Buffer. */
async function readKoaBody(body: unknown): Promise<string | Buffer | undefined> {
  if (body === null || body === undefined) return undefined;
  if (typeof body === 'string' || Buffer.isBuffer(body)) return body;
  if (body instanceof Blob || body instanceof Response) return Buffer.from(await body.arrayBuffer());
  return body instanceof Readable || body instanceof ReadableStream ? buffer(body) : JSON.stringify(body);
}

async function answerFromKoa({ body, status, response }: Koa.Context): Promise<Answer> {
  const location = response.get('Location') || undefined;
  return { status, type: response.get('Content-Type'), location, body: await readKoaBody(body) };
}

interface AnsweringSite {
  pipeline: Pipeline;
  exchangeSettings: ExchangeSettings;
  middleware: MiddlewareChain | undefined;
}

/** What `answer` gives, unless the site's middleware refuses the request or changes the reply. */
export async function answerThroughMiddleware(
  { middleware }: AnsweringSite,
  koa: Koa.Context,
  answer: () => Promise<Answer>,
  /** Called just before the first of the site's code runs. */
  onStart?: () => void,
): Promise<Answer> {
  const answerWhole = async (): Promise<Answer> => {
    const found = await answer();
    return found === LEFT_TO_KOA ? answerFromKoa(koa) : found;
  };
  if (!middleware) {
    onStart?.();
    return answerWhole();
  }
  let own: { answer: Answer; body: unknown } | undefined;
  koa.res.statusCode = 404;
  try {
    await middleware.runUnlimited(
      koa,
      async () => {
        koa.res.statusCode = 200;
        const found = await answerWhole();
        const reply = pageReply(found);
        setReply(koa, reply, bodyForMiddleware(reply));
        // Middleware that keeps replies must not keep one whose body was never made.
        if (found.body === undefined) koa.set('Cache-Control', 'no-store');
        own = { answer: found, body: koa.body };
      },
      onStart,
    );
  } catch (error) {
    const { status, headers } = httpFieldsOf(error);
    // It may have failed for want of that body.
    if (own && own.answer.body === undefined && status >= 500) return own.answer;
    koa.set(headers ?? {});
    return { status, failure: status >= 500 ? middleware.locate(error, koa) : undefined };
  }
  if (!own || (koa.status >= 300 && koa.status !== own.answer.status)) return answerFromKoa(koa);
  const isChanged = own.answer.body !== undefined && koa.body !== own.body;
  return isChanged ? { ...own.answer, body: await readKoaBody(koa.body) } : own.answer;
}

/** An anonymous GET with no connection. `url` is encoded and includes the base path. Only builds pass `siteUrl`. */
export function exchangeFor({ pipeline, exchangeSettings }: AnsweringSite, url: string, siteUrl?: URL): Exchange {
  const { routes } = pipeline.parts;
  const koa = contextFor(url, siteUrl);
  const route = routes.findNow(pathOfTarget(url), wantedLocale(koa.req, routes.settings.locales));
  const exchange = new Exchange(koa, route, exchangeSettings);
  exchange.siteUrl = siteUrl;
  exchange.isFromCommand = siteUrl === undefined;
  exchange.actionsRun = [];
  return exchange;
}

export async function answerTo(site: AnsweringSite, exchange: Exchange): Promise<Answer> {
  const { pipeline } = site;
  let answer = await answerThroughMiddleware(site, exchange.koa, () => pipeline.answer(exchange));
  if (exchange.shownFailure) answer = { failure: exchange.shownFailure, ...answer };
  exchange.status = answer.status;
  if (!currentDryRun()) await pipeline.finish(exchange);
  return answer;
}

export async function answerWithoutNetwork(
  site: AnsweringSite,
  url: string,
  siteUrl?: URL,
): Promise<{ answer: Answer; exchange: Exchange }> {
  const exchange = exchangeFor(site, url, siteUrl);
  return { answer: await answerTo(site, exchange), exchange };
}
