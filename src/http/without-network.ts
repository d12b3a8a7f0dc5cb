import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import Koa from 'koa';
import type { Pipeline } from '../pipeline/pipeline.js';
import { LEFT_TO_KOA, type Answer } from '../visit/answer.js';
import { Visit, type VisitSettings } from '../visit/visit.js';
import { wantedLocale } from './wanted-locale.js';

const app = new Koa();
const unconnected = new Socket();

function contextFor(url: string, host: string): Koa.Context {
  const request = Object.assign(new IncomingMessage(unconnected), { method: 'GET', url, headers: { host } });
  // Koa's way of saying that no status has been set.
  const response = Object.assign(new ServerResponse(request), { statusCode: 404 });
  return app.createContext(request, response);
}

async function answerFromKoa({ body, status, response }: Koa.Context): Promise<Answer> {
  const isBytes = typeof body === 'string' || Buffer.isBuffer(body);
  return {
    status,
    type: response.get('Content-Type'),
    location: response.get('Location') || undefined,
    body: isBytes ? body : body instanceof Readable ? await buffer(body) : JSON.stringify(body),
  };
}

/** What an anonymous visitor would get for `url`, which is encoded and has the base path. `siteUrl` is a build's. */
export async function answerWithoutNetwork(
  { pipeline, visitSettings }: { pipeline: Pipeline; visitSettings: VisitSettings },
  url: string,
  siteUrl?: URL,
): Promise<{ answer: Answer; visit: Visit }> {
  const [path = ''] = url.split('?', 1);
  const { routes } = pipeline.parts;
  const koa = contextFor(url, siteUrl?.host ?? 'localhost');
  const visit = new Visit(koa, routes.find(path, wantedLocale(koa.req, routes.settings.locales)), visitSettings);
  visit.siteUrl = siteUrl;
  visit.actionsRun = [];
  let answer = await pipeline.answer(visit);
  if (answer === LEFT_TO_KOA) answer = await answerFromKoa(visit.koa);
  if (visit.shownFailure) answer = { failure: visit.shownFailure, ...answer };
  await pipeline.finish(visit, answer.status);
  return { answer, visit };
}
