import type { Context as KoaContext, Next } from 'koa';
import { isMidDeploy } from '../files/file-gate.js';
import { SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import type { Exchange, Route } from '../exchange/exchange.js';

/* The rules for a request that may turn out to be for the app in which the site is mounted. */

/** Whether the site may have something at this path, or has actions for it. */
export function belongsToSite(route: Route): boolean {
  const { staticFile, match, isFolder, reroute, refusal, pathActions, preEvaluationActions } = route;
  if (refusal) return isMidDeploy(refusal);
  if (route.endpoint || route.protections.length > 0) return true;
  return Boolean(reroute ?? staticFile ?? match ?? isFolder) || pathActions.length + preEvaluationActions.length > 0;
}

/** Hands on a request that the site has looked at, with the status that it came with. */
export async function passToApp(koa: KoaContext, app: Next, statusBefore: number): Promise<void> {
  const { res } = koa;
  // Once site code has set `koa.status`, which leaves a reason phrase, Koa no longer gives a body the status 200.
  const isPinned = Boolean(res.statusMessage);
  res.statusCode = isPinned ? 200 : statusBefore;
  res.statusMessage = '';
  await app();
  const isAnswered = koa.body !== undefined || Boolean(res.statusMessage) || koa.respond === false;
  if (isPinned && !isAnswered) koa.status = statusBefore;
}

/** Whether the site has something at this path for certain. A shared definition may find no content for it. */
export const isClaimed = ({ endpoint, staticFile, isFolder, reroute, match, refusal }: Route): boolean =>
  Boolean(endpoint ?? staticFile ?? reroute ?? refusal ?? isFolder) || match?.isShared === false;

/** A 404 that an action chose is an answer, which may be there to hide the path. */
export const foundNothing = ({ failure }: Answer): boolean =>
  failure instanceof SiteError && failure.status === 404 && failure.code !== 'refused-by-action' && !failure.cause;

/** Whether an action is configured for this path in particular, and not for all. */
export const isNamedByAction = ({ preEvaluationActions, pathActions }: Route): boolean =>
  [...preEvaluationActions, ...pathActions].some((call) => /[^/*]/.test(call.attribute('path') ?? ''));

/** Hides who the visitor is while `work` runs, so that a forged request can do nothing in their name. */
export async function asStranger<T>({ koa }: Exchange, work: () => Promise<T>): Promise<T> {
  const { req, state } = koa;
  const { headers } = req;
  req.headers = { ...headers };
  delete req.headers.cookie;
  delete req.headers.authorization;
  koa.state = {};
  try {
    return await work();
  } finally {
    req.headers = headers;
    koa.state = state;
  }
}
