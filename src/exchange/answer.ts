import { charsetOf, encodeText } from '../files/decode.js';
import { outputKindOf } from '../views/escaping/escapers.js';
import type { SiteFile } from '../files/site-file.js';
import { charsetIn, withCharset } from './media-types.js';
import type { Exchange } from './exchange.js';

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
  /** What went wrong, when this is an error page. */
  readonly failure?: unknown;
}

/** The action wrote the response through `koa` itself. */
export const LEFT_TO_KOA: Answer = { status: 0 };

/** The site has nothing for the request, which goes on to the app that the site is mounted in. */
export const LEFT_TO_APP: Answer = { status: 404 };

/** `typeName` is a content type or a suffix. The text is encoded in the type's charset, or else the site's. */
export function textAnswer({ settings, responseCharset, status }: Exchange, text: string, typeName: string): Answer {
  const type = withCharset(settings.mediaTypes.named(typeName), responseCharset);
  const charset = type.endsWith('=utf-8') ? undefined : charsetOf(charsetIn(type) ?? '');
  const body = charset ? encodeText(text, charset, outputKindOf(type) === 'markup') : text;
  return { status, type, body };
}
