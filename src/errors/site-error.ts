import { inspect } from 'node:util';
import { describePlace, excerptAt, type Place } from './source.js';

export interface SiteErrorDetails {
  place?: Place;
  /** What to do about it. */
  hint?: string;
  cause?: unknown;
  /** The HTTP status that the visitor gets. */
  status?: number;
}

/** The error type for all site problems: a stable code, a message and an optional source location. */
export class SiteError extends Error {
  override readonly name = 'SiteError';
  readonly status: number;
  readonly hint: string | undefined;
  place: Place | undefined;
  /** The includes and calls that led to `place`, innermost first. */
  readonly chain: Place[] = [];

  constructor(
    readonly code: string,
    message: string,
    details: SiteErrorDetails = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.status = details.status ?? 500;
    this.hint = details.hint;
    this.place = details.place;
  }

  /** Errors collect locations as they propagate, so a cached error is copied for each request. */
  copy(): SiteError {
    const copy = new SiteError(this.code, this.message, this);
    copy.chain.push(...this.chain);
    return copy;
  }

  /** One line: place, cause and code. */
  get summary(): string {
    return `${this.place ? `${describePlace(this.place)} ` : ''}${this.message} (${this.code})`;
  }

  /** The full multi-line description, for a terminal or a log. */
  get report(): string {
    const chain = this.chain.map((place) => `  from ${describePlace(place)}`);
    return [this.summary, this.place && excerptAt(this.place), this.hint, ...chain].filter(Boolean).join('\n');
  }
}

export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message;
  return typeof thrown === 'string' ? thrown : inspect(thrown, { breakLength: Infinity });
}

/** An error from `koa.throw`. `status` alone does not identify one: HTTP clients set it to the upstream status. */
interface HttpError extends Error {
  status: number;
  headers?: Record<string, string>;
}

export function isHttpError(thrown: unknown): thrown is HttpError {
  if (!(thrown instanceof Error) || !('expose' in thrown) || !('status' in thrown)) return false;
  return typeof thrown.status === 'number' && thrown.status >= 400 && thrown.status <= 599;
}

/** Wraps a foreign error under `code`; a SiteError is kept as it is. */
export function asSiteError(thrown: unknown, code = 'unexpected-error'): SiteError {
  if (thrown instanceof SiteError) return thrown;
  return new SiteError(code, messageOf(thrown), { cause: thrown, status: isHttpError(thrown) ? thrown.status : 500 });
}

/** Sets the error's location to `place`, or appends `place` to its chain if it already has one. */
export function locate(thrown: unknown, place: Place | undefined, code?: string): SiteError {
  const error = asSiteError(thrown, code);
  if (!place) return error;
  const last = error.chain.at(-1) ?? error.place;
  if (!last) error.place = place;
  else if (last.source !== place.source || last.offset !== place.offset) error.chain.push(place);
  return error;
}
