import type * as Toml from 'smol-toml';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { isIndexKey, recordOf } from '../../java/values/key-order.js';
import { checkLevel, checkUntrustedLength, MAX_DEPTH } from './data-limits.js';
import { isTextKey } from './known-keys.js';

const toml = lazyPackage<typeof Toml>('smol-toml');

const STRING = /"""(?:\\[^]|[^\\])*?(?:"{3,5}|$)|'{3}[^]*?(?:'{3,5}|$)|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?/.source;
const TOKEN = new RegExp(`${STRING}|#.*|\\d{4}-\\d\\d-\\d\\d \\d[\\w:.+-]*|[\\w:.+-]+|[[\\]{}=,\\n]`, 'g');
const DATE = /^\d{4}-\d\d?-\d/;
/** Goes before a key that is a number, so that it keeps its place. */
const KEY_MARK = '\0';

function markedKey(token: string): string {
  const marked = (key: string): string => (isIndexKey(key) ? `"\\u0000${key}"` : key);
  if (!/^["']/.test(token)) return token.split('.').map(marked).join('.');
  return isIndexKey(token.slice(1, -1)) ? marked(token.slice(1, -1)) : token;
}

/**
 * Quotes what the library would not keep as it is written: keys that are numbers, a title such as 1.10, and dates,
 * of which it would turn 30 February into a day in March. Lines stay as they are.
 */
function withTextQuoted(toml: string): string {
  const brackets: { sign: string; key: string }[] = [];
  let [isKey, key] = [true, ''];
  return toml.replace(TOKEN, (token) => {
    if (token === '=') isKey = false;
    else if (token === '\n') isKey ||= brackets.length === 0;
    else if (token === ',') isKey = brackets.at(-1)?.sign === '{';
    else if (token === '{' || (token === '[' && !isKey)) {
      brackets.push({ sign: token, key });
      isKey = token === '{';
    } else if (token === '}' || (token === ']' && !isKey)) [isKey, key] = [false, brackets.pop()?.key ?? ''];
    else if (isKey) {
      key = token.replace(/^.*\.|["']/g, '');
      return markedKey(token);
    } else if (DATE.test(token) || (isTextKey(key) && /^\d/.test(token) && String(Number(token)) !== token))
      return `"${token}"`;
    return token;
  });
}

/** Gives TOML's values the types that YAML's have. Times and integers past 2^53 become text. */
function plainValueOf(value: unknown, enter: (depth: number) => void, depth = 0): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toISOString().replace(/\.000$/, '');
  enter(depth);
  if (Array.isArray(value)) return value.map((item) => plainValueOf(item, enter, depth + 1));
  return recordOf(
    Object.entries(value).map(([key, item]) => [key.replace(KEY_MARK, ''), plainValueOf(item, enter, depth + 1)]),
  );
}

/** Lone CRs, and no-break spaces round a name, are replaced one for one, so offsets stay. */
export const normalizeToml = (text: string): string =>
  text
    .replace(/\r(?!\n)/g, '\n')
    .replace(/^[ \u00a0]*[\w-]+[ \u00a0]*=[ \u00a0]*/gm, (name) => name.replaceAll('\u00a0', ' '));

/** Reads the TOML between two offsets. A mistake is reported under `code`, at its place in the whole source. */
export function readToml(
  source: Source,
  code: string,
  isTrusted: boolean,
  start = 0,
  end = source.text.length,
): unknown {
  const place = { source, offset: start };
  if (!isTrusted) checkUntrustedLength('TOML', end - start, place);
  // A copy, as for YAML.
  const text = normalizeToml(structuredClone(source.text.slice(start, end)));
  const broken = (reason: string, offset: number): SiteError =>
    new SiteError(code, `the TOML cannot be read: ${reason}`, {
      place: { source, offset: start + offset },
      hint: 'Write lines of name = "value", with text in straight quotes and dates like 2024-03-05.',
    });
  let data: unknown;
  try {
    data = toml().parse(withTextQuoted(text), { integersAsBigInt: 'asNeeded', maxDepth: MAX_DEPTH });
  } catch (cause) {
    const reason = messageOf(cause).replace(/^Invalid TOML document: |\n.*/gs, '');
    if (reason.includes('excessively nested')) checkLevel(MAX_DEPTH, place);
    const { line = 1, column = 1 } = cause as Partial<Toml.TomlError>;
    const lineStart = text.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    throw broken(reason, lineStart + Math.min(column - 1, text.slice(lineStart).search(/\n|$/)));
  }
  return plainValueOf(data, (depth) => checkLevel(depth, place));
}
