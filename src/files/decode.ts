import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { lazyPackage } from '../lazy/lazy-package.js';
import { SiteError } from '../errors/site-error.js';

const iconv = lazyPackage<typeof Iconv>('iconv-lite');

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([^"'\s]+)/;
const ENCODING_COMMENT = /^(?:.*(?:\r\n?|\n))??[ \t]*(?:#|\/[/*]|<!--)[^\r\n]*?coding[:=][ \t]*(\w+(?:-\w+)*)/;
// These two are matched against bytes that were read as Latin-1.
const UTF8_SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{2}/g;
const SEQUENCE_OR_STRAY = new RegExp(`${UTF8_SEQUENCE.source}|[\\x80-\\xff]`, 'g');

/** The canonical charset name for a Java or informal encoding name; undefined if unknown. */
export function charsetOf(name: string): string | undefined {
  const charset = name
    .trim()
    .toLowerCase()
    .replace(/^utf_?(8|16|32)/, 'utf-$1')
    .replace(/^(?:iso[-_]?)?8859[-_]/, 'iso-8859-')
    .replace(/^cp(125\d)$/, 'windows-$1');
  return charset === 'utf-8' || iconv().encodingExists(charset) ? charset : undefined;
}

function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  // NUL bytes in a text file indicate UTF-16 without a byte order mark.
  if (/^(?!00)..00(?!00)..00$/.test(start)) return 'utf-16le';
  if (/^00(?!00)..00(?!00)..$/.test(start)) return 'utf-16be';
  return undefined;
}

function declaredEncoding(bytes: Buffer, fileName: string): string | undefined {
  const head = bytes.toString('latin1', 0, 256);
  const declared = XML_DECLARATION.exec(head)?.[1];
  if (declared === undefined || declared.includes('$')) return undefined;
  const charset = charsetOf(declared);
  if (!charset) {
    throw new SiteError('unknown-encoding', `the encoding "${declared}" is not known`, {
      place: { source: { name: fileName, text: head }, offset: head.indexOf(declared) },
      hint: 'Save the file as UTF-8 and declare that.',
    });
  }
  // A declaration that is readable as ASCII is not in UTF-16, whatever it says.
  return /^utf-(16|32)/.test(charset) ? 'utf-8' : charset;
}

/** As in Python and Emacs: `# encoding: koi8-r` in one of the first two lines. A name that is no encoding is prose. */
function commentedEncoding(bytes: Buffer): string | undefined {
  const name = isUtf8(bytes) ? undefined : ENCODING_COMMENT.exec(bytes.toString('latin1', 0, 512))?.[1];
  const charset = name && charsetOf(name);
  return charset && !/^(utf|ucs|hex|base64)/.test(charset) ? charset : undefined;
}

const chosenEncoding = (bytes: Buffer, fileName: string, configured?: string): string =>
  declaredEncoding(bytes, fileName) ?? commentedEncoding(bytes) ?? configured ?? 'utf-8';

/**
 * Requires two valid sequences per invalid byte. A Latin-1 ß or É before a quote is valid UTF-8 by chance, and is
 * ignored.
 */
function isMostlyUtf8(bytes: Buffer): boolean {
  let sequences = 0;
  const rest = bytes.toString('latin1').replace(UTF8_SEQUENCE, (sequence) => {
    if (!/^[ßÉ]/.test(sequence)) sequences++;
    return '';
  });
  return sequences >= 2 * rest.replace(/[^\x80-\xff]+/g, '').length;
}

/** Decodes valid UTF-8 sequences as UTF-8, and every other byte as windows-1252. */
function decodeWithStrays(bytes: Buffer): string {
  const recoded = new Map<string, string>();
  const mended = bytes.toString('latin1').replace(SEQUENCE_OR_STRAY, (found) => {
    if (found.length > 1) return found;
    const inUtf8 =
      recoded.get(found) ??
      Buffer.from(iconv().decode(Buffer.from(found, 'latin1'), 'windows-1252')).toString('latin1');
    recoded.set(found, inUtf8);
    return inUtf8;
  });
  return Buffer.from(mended, 'latin1').toString();
}

const decodeUtf8 = (bytes: Buffer): string =>
  (isUtf8(bytes) ? bytes.toString() : decodeWithStrays(bytes)).replace(/^\uFEFF/, '');

/** Decodes by `charset`. Supposed UTF-8 that is mostly invalid is decoded as windows-1252. */
export function decodeAs(bytes: Buffer, charset = 'utf-8'): string {
  if (charset === 'utf-8' && (isUtf8(bytes) || isMostlyUtf8(bytes))) return decodeUtf8(bytes);
  // The WHATWG Encoding Standard treats Latin-1 as windows-1252, which adds curly quotes and dashes.
  return iconv().decode(bytes, charset === 'utf-8' || charset === 'iso-8859-1' ? 'windows-1252' : charset);
}

/** Picks the encoding in this order: byte order mark, XML declaration, comment, configuration, UTF-8, windows-1252. */
export function decodeText(bytes: Buffer, fileName: string, configured?: string): string {
  const marked = markedEncoding(bytes);
  if (marked === 'utf-8') return decodeUtf8(bytes);
  return marked ? iconv().decode(bytes, marked) : decodeAs(bytes, chosenEncoding(bytes, fileName, configured));
}

/** The text before the first byte whose meaning `decodeText` has to guess. Undefined if it guesses nothing. */
export function textBeforeGuess(bytes: Buffer, fileName: string, configured?: string): string | undefined {
  if (isUtf8(bytes) || markedEncoding(bytes) || chosenEncoding(bytes, fileName, configured) !== 'utf-8')
    return undefined;
  for (const { 0: found, index } of bytes.toString('latin1').matchAll(SEQUENCE_OR_STRAY)) {
    if (found.length === 1) return decodeAs(bytes.subarray(0, index), isMostlyUtf8(bytes) ? 'utf-8' : 'windows-1252');
  }
  return undefined;
}

/** In markup, a character that `charset` lacks becomes a character reference rather than a question mark. */
export function encodeText(text: string, charset: string, isMarkup: boolean): Buffer {
  const keepOrRefer = (character: string): string =>
    iconv().decode(iconv().encode(character, charset), charset) === character
      ? character
      : `&#${character.codePointAt(0)};`;
  return iconv().encode(isMarkup ? text.replace(/\P{ASCII}/gu, keepOrRefer) : text, charset);
}
