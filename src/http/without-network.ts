import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import Koa from 'koa';
import type { Pipeline } from '../pipeline/pipeline.js';
import { LEFT_TO_KOA, type Answer } from '../exchange/answer.js';
import { Exchange, type ExchangeSettings } from '../exchange/exchange.js';
import { wantedLocale } from './wanted-locale.js';

const app = new Koa();
const unconnected = new Socket();

function contextFor(url: string, host: string): Koa.Context {
  const request = new IncomingMessage(unconnected);
  request.method = 'GET';
  request.url = url;
  request.headers = { host };
  return app.createContext(request, new ServerResponse(request));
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
}

/** An anonymous GET with no connection. `url` is encoded and includes the base path. Only builds pass `siteUrl`. */
export function exchangeFor({ pipeline, exchangeSettings }: AnsweringSite, url: string, siteUrl?: URL): Exchange {
  const path = url.includes('?') ? url.slice(0, url.indexOf('?')) : url;
  const { routes } = pipeline.parts;
  const koa = contextFor(url, siteUrl?.host ?? 'localhost');
  const route = routes.findNow(path, wantedLocale(koa.req, routes.settings.locales));
  const exchange = new Exchange(koa, route, exchangeSettings);
  exchange.siteUrl = siteUrl;
  exchange.actionsRun = [];
  return exchange;
}

export async function answerTo({ pipeline }: AnsweringSite, exchange: Exchange): Promise<Answer> {
  let answer = await pipeline.answer(exchange);
  if (answer === LEFT_TO_KOA) answer = await answerFromKoa(exchange.koa);
  if (exchange.shownFailure) answer = { failure: exchange.shownFailure, ...answer };
  exchange.status = answer.status;
  await pipeline.finish(exchange);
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
