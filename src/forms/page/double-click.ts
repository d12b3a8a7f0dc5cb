import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { OutgoingHttpHeaders } from 'node:http';
import { deserialize, serialize } from 'node:v8';
import { parseSetCookie, type Cookies } from 'cookie';
import { asSiteError } from '../../errors/site-error.js';
import { LEFT_TO_KOA, type Answer } from '../../exchange/answer.js';
import { publicOriginOf, remoteAddressOf } from '../../exchange/client.js';
import type { Exchange } from '../../exchange/exchange.js';
import { SESSION_COOKIE } from '../../exchange/request-state.js';
import { logProblem } from '../../logging/log.js';
import { SessionLock } from '../../sessions/session-locks.js';

/*
 * A double click sends the same POST twice, and the browser shows only the second reply. So the second waits for the
 * first, and gets its reply. They are matched by what they send, since a token would keep the page out of caches.
 */

/** How long after its reply a POST can be repeated. By default it is short, as a second click may be meant. */
const REPEAT_MILLISECONDS = { byDefault: 1000, once: 5000 };
const MAX_REPLY_BYTES = 256 * 1024;

interface SavedReply {
  answer: Pick<Answer, 'status' | 'type' | 'body' | 'location'>;
  /** Those that the form's action set, except for cookies. */
  headers: OutgoingHttpHeaders;
  setCookies: string[];
  /** A repeat gets a copy of a new session and never its id, in case it came from someone else after all. */
  session: Buffer | undefined;
  /** The key under which the visitor's latest POST is noted, and this one's note. Strangers have none. */
  latest: { key: string; note: Buffer } | undefined;
}

/** Browsers send these only when they load a page. The first needs HTTPS. */
const isNavigation = ({ koa }: Exchange): boolean =>
  koa.get('sec-fetch-mode') === 'navigate' || koa.get('upgrade-insecure-requests') === '1';

/** Who sent what, apart from cookies, which the first reply may change before the second click. */
async function fingerprintOf(exchange: Exchange): Promise<string> {
  const { koa, body, posted = [], uploads = new Map<never, never>() } = exchange;
  const sender = [remoteAddressOf(exchange), koa.get('user-agent'), koa.get('authorization')];
  const hash = createHash('sha256').update(
    JSON.stringify([sender, publicOriginOf(exchange).hostName, koa.originalUrl, body, [...posted], [...uploads]]),
  );
  for (const upload of [...uploads.values()].flat()) {
    for await (const chunk of createReadStream(upload.path)) hash.update(chunk as Buffer);
  }
  return hash.digest('base64url');
}

const cookieText = (cookies: Cookies): string =>
  Object.entries(cookies)
    .filter(([, value]) => value)
    .map((pair) => pair.join('='))
    .sort()
    .join(';');

/** The 1 is the version of `SavedReply`. */
const replyKeyOf = (fingerprint: string, cookies: string): string => `reply 1 ${fingerprint} ${cookies}`;

/** A hash, since it is stored, and cookies are secret. */
const latestKeyOf = (cookies: string): string => `latest post ${createHash('sha256').update(cookies).digest('hex')}`;

/** Waits until no other request with this fingerprint is running, in any process, or until the visitor has gone. */
async function lock(fingerprint: string, { settings, koa }: Exchange): Promise<SessionLock | undefined> {
  const { lockQueues, store } = settings.sessions;
  for (;;) {
    const attempt = new SessionLock(`post ${fingerprint}`, lockQueues, store.leases);
    try {
      await attempt.acquire();
      return attempt;
    } catch (error) {
      if (asSiteError(error).code !== 'session-busy') throw error;
      if (koa.res.destroyed) return undefined;
    }
  }
}

async function savedReply(fingerprint: string, { settings, cookies }: Exchange): Promise<SavedReply | undefined> {
  const { expiring } = settings.sessions.store;
  const bytes = await expiring.get(replyKeyOf(fingerprint, cookieText(cookies)));
  const saved = bytes && (deserialize(bytes) as SavedReply);
  if (!saved?.latest) return saved;
  // Book, cancel and book again are three wishes, however fast they come.
  return (await expiring.get(saved.latest.key))?.equals(saved.latest.note) ? saved : undefined;
}

/** Only a success is saved: after a refusal or a failure, the next try must run. */
async function saveReply(
  fingerprint: string,
  exchange: Exchange,
  headers: OutgoingHttpHeaders,
  milliseconds: number,
): Promise<void> {
  const { outcome, koa, cookies, settings } = exchange;
  if (!outcome || outcome === LEFT_TO_KOA || outcome.file || outcome.status >= 400 || koa.res.statusCode >= 400) return;
  const { status, type, body, location } = outcome;
  if (body && body.length > MAX_REPLY_BYTES) return;
  const setCookies = [koa.res.getHeader('set-cookie') ?? []].flat().map(String);
  const changed = setCookies.map((header) => parseSetCookie(header)).map(({ name, value }) => [name, value] as const);
  const cookiesAfter = cookieText({ ...cookies, ...Object.fromEntries(changed) });
  const saved: SavedReply = {
    answer: { status, type, body, location },
    headers,
    setCookies: setCookies.filter((header) => !header.startsWith(`${SESSION_COOKIE}=`)),
    session: exchange.sessionState.issuedData,
    latest: cookiesAfter ? { key: latestKeyOf(cookiesAfter), note: randomBytes(12) } : undefined,
  };
  const { expiring } = settings.sessions.store;
  if (saved.latest) await expiring.set(saved.latest.key, saved.latest.note, milliseconds);
  await expiring.set(replyKeyOf(fingerprint, cookieText(cookies)), serialize(saved), milliseconds);
  if (cookiesAfter === cookieText(cookies)) return;
  const forNewCookies = serialize({ ...saved, setCookies: [], session: undefined });
  await expiring.set(replyKeyOf(fingerprint, cookiesAfter), forNewCookies, milliseconds);
}

function replay({ answer, headers, setCookies, session }: SavedReply, exchange: Exchange): void {
  for (const [name, value = ''] of Object.entries(headers)) exchange.koa.res.setHeader(name, value);
  for (const header of setCookies) exchange.addHeader('Set-Cookie', header);
  if (session) exchange.sessionState.startFrom(session);
  exchange.outcome = answer;
}

/** Gives the earlier reply if there is one. Otherwise it holds repeats back until this request has ended. */
async function replayOrHold(exchange: Exchange, headers: OutgoingHttpHeaders, milliseconds: number): Promise<void> {
  const fingerprint = await fingerprintOf(exchange);
  const held = await lock(fingerprint, exchange);
  if (!held) return exchange.end({ status: 409 });
  let isFirst = true;
  exchange.onFinish(async () => {
    try {
      if (isFirst) await saveReply(fingerprint, exchange, headers, milliseconds);
    } finally {
      held.release();
    }
  });
  const saved = await savedReply(fingerprint, exchange);
  isFirst = !saved;
  if (saved) replay(saved, exchange);
}

/** Runs `submit`, unless the request repeats one whose reply it can have. Without `once`, only a browser's can. */
export async function submitOnce(
  exchange: Exchange,
  once: boolean | undefined,
  submit: () => Promise<void>,
): Promise<void> {
  const { res, method } = exchange.koa;
  const headers: OutgoingHttpHeaders = {};
  try {
    if (method === 'POST' && (once ?? isNavigation(exchange))) {
      await replayOrHold(exchange, headers, once ? REPEAT_MILLISECONDS.once : REPEAT_MILLISECONDS.byDefault);
      if (exchange.outcome) return;
    }
    const cookies = cookieText(exchange.cookies);
    if (cookies) await exchange.settings.sessions.store.expiring.remove(latestKeyOf(cookies));
  } catch (error) {
    // Saving twice is better than a form that cannot be sent while the store is down.
    logProblem(exchange.log, 'warn', error);
  }
  const before = res.getHeaders();
  await submit();
  for (const [name, value] of Object.entries(res.getHeaders())) {
    if (name !== 'set-cookie' && value !== before[name]) headers[name] = value;
  }
}
