import { messageOf } from '../../../errors/site-error.js';
import type { BaseUrl } from './base-url.js';
import { conditionsFor } from './freshness.js';
import { ACCEPT_ENCODING, decodeResponse } from './response-text.js';

export interface DownloadSettings {
  base: BaseUrl;
  timeoutSeconds: number;
  maxBytes: number;
}

/** A response's final URL after redirects, and its headers. */
export interface ResponseInfo {
  href: string;
  headers: Headers;
}

export type Download =
  | ({ kind: 'found'; text: string } & ResponseInfo)
  | ({ kind: 'missing' | 'forbidden' } & ResponseInfo)
  | ({ kind: 'unchanged' } & ResponseInfo)
  | { kind: 'down' | 'silent' | 'refused'; reason: string };

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

const refused = (reason: string): Download => ({ kind: 'refused', reason });

/** Reads a body, stopping at the size limit, which applies after decompression. */
async function bodyOf({ body, headers }: Response, maxBytes: number): Promise<Buffer | undefined> {
  if (Number(headers.get('content-length')) > maxBytes) return undefined;
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** `fetch` gives a header's bytes as Latin-1, which `URL` would encode as UTF-8 a second time. */
const withBytesEscaped = (location: string): string =>
  location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

async function outcomeOf(response: Response, url: URL, maxBytes: number): Promise<Download> {
  const { status, headers } = response;
  const provenance = { href: url.href, headers };
  if (status === 404 || status === 410) return { kind: 'missing', ...provenance };
  if (status === 403) return { kind: 'forbidden', ...provenance };
  if (status >= 500 || status === 408 || status === 429) return { kind: 'down', reason: `it answered ${status}` };
  if (!response.ok) return refused(`it answered ${status}`);
  const bytes = await bodyOf(response, maxBytes);
  if (!bytes) return refused(`it is larger than the ${maxBytes} bytes that <max-bytes> allows`);
  const decoded = decodeResponse(bytes, headers);
  return 'text' in decoded ? { kind: 'found', ...decoded, ...provenance } : refused(decoded.reason);
}

async function follow(
  start: URL,
  known: ResponseInfo | undefined,
  { base, maxBytes }: DownloadSettings,
  signal: AbortSignal,
): Promise<Download> {
  let url = start;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const conditions = known?.href === url.href ? conditionsFor(known.headers) : {};
    const isConditional = Object.keys(conditions).length > 0;
    const credentials = base.authorization && { authorization: base.authorization };
    const headers = { ...conditions, ...credentials, 'accept-encoding': ACCEPT_ENCODING };
    // By default `fetch` adds `Cache-Control: no-cache` to a conditional request, and many origins then never answer
    // 304. The mode of that name sends `max-age=0`, as a browser does (Fetch Standard, HTTP-network-or-cache fetch).
    const mode = isConditional && ({ cache: 'no-cache' } as const);
    const response = await fetch(url, { headers, signal, redirect: 'manual', ...mode });
    if (response.status === 304 && isConditional) {
      return { kind: 'unchanged', href: url.href, headers: response.headers };
    }
    const location = REDIRECTS.includes(response.status) ? response.headers.get('location') : null;
    if (location === null) return outcomeOf(response, url, maxBytes);
    await response.body?.cancel();
    const target = withBytesEscaped(location);
    const next = URL.canParse(target, url.href) ? new URL(target, url) : undefined;
    if (!next || !base.contains(next)) return refused('it redirects to somewhere outside the base <url>');
    url = next;
  }
  return refused(`it redirects more than ${MAX_REDIRECTS} times`);
}

/** Never rejects. The time limit covers all redirects and the whole body. */
export async function download(
  url: URL,
  known: ResponseInfo | undefined,
  settings: DownloadSettings,
): Promise<Download> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), settings.timeoutSeconds * 1000);
  try {
    return await follow(url, known, settings, controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return { kind: 'silent', reason: `it took more than ${settings.timeoutSeconds} s` };
    return { kind: 'down', reason: messageOf((error as Error).cause ?? error) || 'it cannot be reached' };
  } finally {
    clearTimeout(timer);
    // Releases the connection if the body was not read.
    controller.abort();
  }
}
