import { remembered } from '../remembered.js';

const POSIX_CLASSES: Record<string, string> = {
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Lower: 'a-z',
  Upper: 'A-Z',
  XDigit: '0-9a-fA-F',
  Space: '\\s',
  Blank: ' \\t',
  Punct: '!-\\/:-@\\[-`\\{-~',
  Cntrl: '\\x00-\\x1f\\x7f',
  Print: ' -~',
  Graph: '!-~',
  ASCII: '\\x00-\\x7f',
};
const JAVA_ESCAPES: Record<string, string> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\n?(?![^]))',
  '\\R': '(?:\\r\\n|[\\n\\r])',
};
const TOKEN = /\\Q([^]*?)(?:\\E|$)|\\([pP])\{(?:Is)?(\w+)\}|\\[^]|\{\d+(?:,\d*)?\}|&&|[^]/g;

const literally = (text: string): string => text.replace(/\W/gu, (sign) => `\\u{${sign.codePointAt(0)?.toString(16)}}`);

function translateToken([token, quoted, sign, property]: RegExpExecArray, inClass: boolean): string {
  if (quoted !== undefined) return literally(quoted);
  if (property !== undefined) {
    const members = Object.hasOwn(POSIX_CLASSES, property) ? POSIX_CLASSES[property] : undefined;
    if (!members) return `\\${sign}{${property}}`;
    return inClass ? members : `[${sign === 'P' ? '^' : ''}${members}]`;
  }
  if (token === '\\_') return '_';
  // Java lets any sign be escaped and a stray bracket stand; JavaScript's Unicode mode allows neither.
  if (/^(?:[\]{}]|\\\W)/.test(token) && !/^\{\d/.test(token)) return literally(token.slice(-1));
  return JAVA_ESCAPES[token] ?? token;
}

/** Takes the tokens of a class, from after its `[`. Java's nested classes and `&&` become groups and look-aheads. */
function translateClass(tokens: RegExpExecArray[]): string {
  const isNegated = tokens.at(-1)?.[0] === '^' && tokens.pop() !== undefined;
  let operand = { members: '', nested: [] as string[] };
  const operands = [operand];
  for (let previous = ''; ;) {
    const token = tokens.pop();
    if (!token) throw new SyntaxError('a [ is never closed');
    const [text] = token;
    if (text === ']' && previous) break;
    if (text === '[') operand.nested.push(translateClass(tokens));
    else if (text === '&&') operands.push((operand = { members: '', nested: [] }));
    // As in `[\w-.]`: no range starts at a class, so the hyphen stands for itself.
    else if (text === '-' && /^\\[dswp]/i.test(previous)) operand.members += '\\-';
    else operand.members += text === '^' ? '\\^' : translateToken(token, true);
    previous = text;
  }
  if (operands.length === 1 && operand.nested.length === 0) return `[${isNegated ? '^' : ''}${operand.members}]`;
  const all = operands.map(({ members, nested }) => `(?=${[`[${members}]`, ...nested].join('|')})`).join('');
  return `(?:${isNegated ? `(?!${all})` : all}[^])`;
}

function translate(pattern: string): string {
  const tokens = [...pattern.matchAll(TOKEN)].reverse();
  let result = '';
  for (let token = tokens.pop(); token; token = tokens.pop()) {
    result += token[0] === '[' ? translateClass(tokens) : translateToken(token, false);
  }
  return result;
}

function compile(pattern: string, whole: boolean): RegExp {
  const [prefix = '', flags = ''] = /^\(\?([imsu]+)\)/.exec(pattern) ?? [];
  const body = translate(pattern.slice(prefix.length));
  return new RegExp(whole ? `(?<![^])(?:${body})(?![^])` : body, [...new Set(`gu${flags}`)].join(''));
}

const anywhere = remembered((pattern) => compile(pattern, false));
const wholly = remembered((pattern) => compile(pattern, true));

/** A Java pattern as a global RegExp; with `whole`, one that has to match all of the text. */
export const javaRegex = (pattern: string, whole = false): RegExp => (whole ? wholly : anywhere)(pattern);

/** As Java's `replaceAll` and `replaceFirst`: `$1` and `${name}` are groups, and a backslash quotes. */
export function replaceMatches(text: string, pattern: string, replacement: string, limit: number): string {
  let result = '';
  let done = 0;
  let count = 0;
  for (const match of text.matchAll(javaRegex(pattern))) {
    if (count++ === limit) break;
    const expanded = replacement.replace(
      /\\([^])|\$(\d)|\$\{(\w+)\}/g,
      (_token, quoted?: string, number?: string, name?: string) =>
        quoted ?? (name === undefined ? match[Number(number)] : match.groups?.[name]) ?? '',
    );
    result += text.slice(done, match.index) + expanded;
    done = match.index + match[0].length;
  }
  return result + text.slice(done);
}

/** As Java's `split`: groups are not kept, and a limit of zero drops empty strings at the end. */
export function splitAround(text: string, pattern: string, limit: number): string[] {
  const parts: string[] = [];
  let done = 0;
  for (const match of text.matchAll(javaRegex(pattern))) {
    if (limit > 0 && parts.length === limit - 1) break;
    if (match.index === 0 && match[0] === '') continue;
    parts.push(text.slice(done, match.index));
    done = match.index + match[0].length;
  }
  if (parts.length === 0) return [text];
  parts.push(text.slice(done));
  while (limit === 0 && parts.at(-1) === '') parts.pop();
  return parts;
}
