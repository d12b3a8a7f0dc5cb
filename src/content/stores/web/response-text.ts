import { isUtf8 } from 'node:buffer';
import { charsetOf, decodeAs, markedEncoding } from '../../../files/decode.js';

const CHARSET = /charset\s*=\s*["']?([\w.:-]+)/i;
const META = /<meta\s(?:(?:[^>]*\s)?charset\s*=(?<!content\s*=[^>]*)|[^>]*http-equiv\s*=\s*["']?content-type)[^>]*/i;
const XML_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([\w.:-]+)/;
const COMPRESSIONS = ['gzip', 'x-gzip', 'deflate', 'br'];
/** Misconfigured origins send these, or a charset, as the Content-Encoding of a body that is not compressed. */
const UNCOMPRESSED = ['', 'identity', 'none', 'aws-chunked'];

export const ACCEPT_ENCODING = 'gzip, deflate, br';

/** iconv-lite also lists hex and base64, which are not character encodings. */
const knownCharset = (label: string): string | undefined =>
  /^(hex|base64)$/i.test(label) ? undefined : charsetOf(label);

/** `fetch` leaves a body as it is if it does not know one of the codings. */
function isDecompressed(contentEncoding: string): boolean {
  const codings = contentEncoding.toLowerCase().split(/\s*,\s*/);
  return (
    codings.every((coding) => COMPRESSIONS.includes(coding)) ||
    codings.every((coding) => UNCOMPRESSED.includes(coding) || knownCharset(coding))
  );
}

function labelInText(head: string, type: string): string | undefined {
  const meta = /html/i.test(type) ? META.exec(head.replace(/<!--.*?(?:-->|$)/gs, ''))?.[0] : undefined;
  const label = XML_ENCODING.exec(head)?.[1] ?? CHARSET.exec(meta ?? '')?.[1];
  // A label that is readable as ASCII is not in UTF-16, whatever it says.
  return label?.replace(/^utf-?(16|32).*/i, 'utf-8');
}

/** Node knows a few encodings that iconv-lite lacks, such as ISO-2022-JP. */
function decodeWithNode(bytes: Buffer, label: string): string | undefined {
  try {
    return new TextDecoder(label).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Decodes by byte order mark, then Content-Type, then what the text itself declares (RFC 7303, 3.2). */
export function decodeResponse(bytes: Buffer, headers: Headers): { text: string } | { reason: string } {
  const coding = headers.get('content-encoding') ?? '';
  if (!isDecompressed(coding)) return { reason: `its Content-Encoding ${JSON.stringify(coding)} cannot be read` };
  const [type, head] = [headers.get('content-type') ?? '', bytes.toString('latin1', 0, 1024)];
  const label = markedEncoding(bytes) ?? CHARSET.exec(type)?.[1] ?? labelInText(head, type) ?? 'utf-8';
  const charset = knownCharset(label);
  if (charset === 'utf-8' && !isUtf8(bytes))
    return { reason: 'it is not UTF-8, and its Content-Type names no other charset' };
  const text = charset ? decodeAs(bytes, charset) : decodeWithNode(bytes, label);
  return text === undefined ? { reason: `its encoding "${label}" is not known` } : { text };
}
