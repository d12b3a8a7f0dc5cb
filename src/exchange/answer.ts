import { charsetOf, encodeText } from '../files/decode.js';
import { outputKindOf } from '../views/escaping/escapers.js';
import type { SiteFile } from '../files/site-file.js';
import { charsetIn, withCharset, type MediaTypes } from './media-types.js';

/** The result of a request. Headers and cookies from site code are already set on the response. */
export interface Answer {
  readonly status: number;
  /** A whole Content-Type, with its charset. */
  readonly type?: string;
  readonly body?: string | Buffer;
  /** The body is in the output cache, so values derived from it are worth caching too. */
  readonly isCached?: boolean;
  /** A file to send in place of a body. */
  readonly file?: SiteFile;
  readonly location?: string;
  /** The redirect is from the address that an entry had before it was renamed, so an export can keep it. */
  readonly isRename?: boolean;
  /** What went wrong, when this is an error page. */
  readonly failure?: unknown;
}

/** The action wrote the response through `koa` itself. */
export const LEFT_TO_KOA: Answer = { status: 0 };

/** The site has nothing for the request, which goes on to the app that the site is mounted in. */
export const LEFT_TO_APP: Answer = { status: 404 };

/** The status, type and charset chosen so far, which are the defaults of an answer. */
export interface ResponseSoFar {
  readonly status: number;
  readonly chosenType: string | undefined;
  readonly responseCharset: string;
  readonly settings: { readonly mediaTypes: MediaTypes };
}

/** `typeName` is a content type or a suffix. The text is encoded in the type's charset, or else the site's. */
export function textAnswer(
  { settings, responseCharset, status }: ResponseSoFar,
  text: string,
  typeName: string,
): Answer {
  const type = withCharset(settings.mediaTypes.named(typeName), responseCharset);
  const charset = type.endsWith('=utf-8') ? undefined : charsetOf(charsetIn(type) ?? '');
  const body = charset ? encodeText(text, charset, outputKindOf(type) === 'markup') : text;
  return { status, type, body };
}

/** What site code has written through `getWriter()` and `getOutputStream()`. */
export class ResponseBuffer {
  readonly #parts: (string | Buffer)[] = [];

  add(part: string | Buffer): void {
    const last = this.#parts.at(-1);
    // Text is encoded in one piece, since a character may be split between two writes.
    if (typeof part === 'string' && typeof last === 'string') this.#parts[this.#parts.length - 1] = last + part;
    else this.#parts.push(part);
  }

  /**
   * Prepends the output to the page, or uses it as the body if there is none. Redirects, errors and files discard it.
   */
  joinedTo(answer: Answer, response: ResponseSoFar): Answer {
    if (answer === LEFT_TO_KOA || answer.file || answer.failure || answer.location !== undefined) return answer;
    const defaultType = typeof this.#parts[0] === 'string' ? 'txt' : 'bin';
    const { type = defaultType } = textAnswer(response, '', answer.type ?? response.chosenType ?? defaultType);
    const written = this.#parts.map((part) =>
      typeof part === 'string' ? textAnswer(response, part, type).body : part,
    );
    const bytes = [...written, answer.body].map((part = '') => (typeof part === 'string' ? Buffer.from(part) : part));
    return { status: answer.body === undefined ? response.status : answer.status, type, body: Buffer.concat(bytes) };
  }
}
