import { isUtf8 } from 'node:buffer';
import type Iconv from 'iconv-lite';
import { lazyPackage } from '../lazy/lazy-package.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import type { PathPattern } from '../urls/path-pattern.js';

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
/** UTF-16 with no byte order mark can be valid UTF-8, but then has a control character in its first two bytes. */
const isUnmarkedUtf16 = (bytes: Buffer): boolean => bytes.subarray(0, 2).some((byte) => byte < 9);

const FIRST_LINES: [names: RegExp, line: string][] = [
  [/\.(xml|xslt?|page|jwc|application|library)$/i, '<?xml version="1.0" encoding="windows-1251"?>'],
  [/\.(properties|ya?ml)$/i, '# encoding: windows-1251'],
  [/\.[cm]?[jt]sx?$/i, '// encoding: windows-1251'],
  [/\.vm$/i, '## encoding: windows-1251'],
  [/\.html?$/i, '<!-- encoding: windows-1251 -->'],
];
const ENCODING_MAP =
  '<character-encoding-map path="/*"><template-encoding>windows-1251</template-encoding></character-encoding-map>';

/** The canonical charset name for a Java or informal encoding name; undefined if unknown. */
export function charsetOf(name: string): string | undefined {
  const charset = name
    .trim()
    .toLowerCase()
    .replace(/^utf_?(8|16|32)/, 'utf-$1')
    .replace(/^(?:iso[-_]?)?8859[-_]/, 'iso-8859-')
    .replace(/^cp(125\d)$/, 'windows-$1');
  if (charset === '') return undefined;
  return charset === 'utf-8' || iconv().encodingExists(charset) ? charset : undefined;
}

export function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  return BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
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

/** Java's rule for a resource bundle: UTF-8, or ISO-8859-1 if the bytes are not UTF-8. */
const defaultEncoding = (bytes: Buffer, fileName: string): string =>
  fileName.endsWith('.properties') && !isUtf8(bytes) && !isUnmarkedUtf16(bytes) ? 'iso-8859-1' : 'utf-8';

/** Drops a byte order mark. Bytes that `charset` does not have become U+FFFD. */
export function decodeAs(bytes: Buffer, charset = 'utf-8'): string {
  if (charset === 'utf-8') return new TextDecoder().decode(bytes);
  // The WHATWG Encoding Standard treats Latin-1 as windows-1252, which adds curly quotes and dashes.
  return iconv().decode(bytes, charset === 'iso-8859-1' ? 'windows-1252' : charset);
}

function notUtf8(source: Source, offset: number): SiteError {
  const line = FIRST_LINES.find(([names]) => names.test(source.name))?.[1];
  const where = line ? `the first line, as in ${line}` : `config.xml, as in ${ENCODING_MAP}`;
  return new SiteError('encoding-not-declared', `${source.name} is not UTF-8 and declares no other encoding`, {
    place: { source, offset },
    hint: `Save it as UTF-8, or name its encoding in ${where}.`,
  });
}

export interface DecodedFile {
  source: Source;
  /** Set if the bytes should be UTF-8 and are not. Only the ASCII in `source` can then be trusted. */
  error?: SiteError;
}

/** Takes the encoding from the byte order mark, the XML declaration, a comment or the configuration, in that order. */
export function decodeFile(bytes: Buffer, name: string, configured?: string): DecodedFile {
  const charset =
    markedEncoding(bytes) ??
    declaredEncoding(bytes, name) ??
    commentedEncoding(bytes) ??
    configured ??
    defaultEncoding(bytes, name);
  const source = { name, text: decodeAs(bytes, charset) };
  if (charset !== 'utf-8') return { source };
  if (isUnmarkedUtf16(bytes)) return { source, error: notUtf8(source, 0) };
  return isUtf8(bytes) ? { source } : { source, error: notUtf8(source, source.text.indexOf('\uFFFD')) };
}

/** The text that `decodeFile` gives, or its error. */
export function decodeText(bytes: Buffer, name: string, configured?: string): string {
  const { source, error } = decodeFile(bytes, name, configured);
  if (error) throw error;
  return source.text;
}

/** For a file that esbuild reads by itself, which takes any bytes for UTF-8. */
export function errorUnlessUtf8(bytes: Buffer, name: string): SiteError | undefined {
  if (isUtf8(bytes) && !isUnmarkedUtf16(bytes)) return undefined;
  const text = decodeAs(bytes, markedEncoding(bytes));
  return new SiteError('not-utf-8', `${name} is not UTF-8, the only encoding that the bundler reads`, {
    place: { source: { name, text }, offset: Math.max(0, text.indexOf('\uFFFD')) },
    hint: 'Save it as UTF-8.',
  });
}

/** In markup, a character that `charset` lacks becomes a character reference rather than a question mark. */
export function encodeText(text: string, charset: string, isMarkup: boolean): Buffer {
  const keepOrRefer = (character: string): string =>
    iconv().decode(iconv().encode(character, charset), charset) === character
      ? character
      : `&#${character.codePointAt(0)};`;
  return iconv().encode(isMarkup ? text.replace(/\P{ASCII}/gu, keepOrRefer) : text, charset);
}

/** One `character-encoding-map`: the charsets of the paths that it matches. */
export interface EncodingRule {
  pattern: PathPattern;
  page?: string;
  template?: string;
  request?: string;
  response?: string;
}

export function encodingRuleFor(rules: readonly EncodingRule[], path: string): EncodingRule | undefined {
  return rules.find((rule) => rule.pattern.matches(path));
}
