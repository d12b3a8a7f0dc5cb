import { currentDryRun } from '../access/dry-run.js';
import { SAYS_PASSWORD } from '../forms/field.js';
import { setCookie } from './cookies.js';
import { isSafeMethod, SESSION_COOKIE, type RequestState } from './request-state.js';
import { postedNamesOf, suppliedTextsOf } from './supplied-text.js';

/* What a request does with its session before site code runs, and after. */

export const mayChangeSession = (exchange: RequestState): boolean =>
  !isSafeMethod(exchange.koa.method) && exchange.cookies[SESSION_COOKIE] !== undefined;

/** A POST or the like waits for the session's earlier writers. It waits up front, as the session API is synchronous. */
export async function lockSession(exchange: RequestState): Promise<void> {
  const { res } = exchange.koa;
  const { sessionState } = exchange;
  const locking = sessionState.lock();
  // A client that has disconnected gives up the lock, so that its next request does not wait for this one.
  if (res.destroyed) sessionState.unlock();
  else res.once('close', () => sessionState.unlock());
  await locking;
}

/** Loads the session from a remote store in advance, because the session API is synchronous. */
export async function prefetchSession(exchange: RequestState): Promise<void> {
  if (exchange.cookies[SESSION_COOKIE] !== undefined) await exchange.sessionState.prefetch();
}

const sendsPassword = (exchange: RequestState): boolean =>
  !isSafeMethod(exchange.koa.method) &&
  (exchange.asksForPassword || postedNamesOf(exchange).some((name) => SAYS_PASSWORD.test(name)));

/** The start of a URL that leads to a host, or to another program. */
const URL_START = /^\s*(?:[a-z][a-z\d+.-]*:[/\\]*|[/\\]{2,})[^\s/\\?#]{1,300}/i;

async function save(exchange: RequestState): Promise<string | undefined> {
  const { sessionState } = exchange;
  // Whoever planted the id that the visitor came with must not share the log-in (session fixation).
  if (sendsPassword(exchange)) sessionState.renewIfChanged();
  sessionState.noteSuppliedUrls(() =>
    suppliedTextsOf(exchange).flatMap((text) => URL_START.exec(text)?.[0].trim() ?? []),
  );
  return sessionState.save();
}

export async function saveSession(exchange: RequestState): Promise<void> {
  const { sessionState } = exchange;
  if (currentDryRun()) return;
  const id = await save(exchange).finally(() => sessionState.unlock());
  if (id !== undefined) setCookie(exchange, SESSION_COOKIE, id, { maxAge: id === '' ? 0 : sessionState.cookieSeconds });
}
