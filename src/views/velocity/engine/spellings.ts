/*
 * Every spelling that Apache Velocity reads and velocityjs refuses or misreads. All other text reaches velocityjs as
 * it was written. Several become a call such as `$map(…)`. velocityjs has that form and Velocity does not, so it
 * cannot clash with anything in a template.
 */
import type { Cursor } from './scan/cursor.js';
import type { Bracket, Token } from './scan/tokens.js';

export type StandIn = 'map' | 'list' | 'range' | 'literal' | 'data';

const KEYWORD = /^_*(?:in|and|or|not|eq|ne|lt|le|gt|ge|true|false|null)\b/;
/** velocityjs rounds longer negative integers, and has no `1.`, `.5` or `1e3`. */
const INTEGER = /^(?:\d+|-\d{1,15})$/;
const DECIMAL = /^-?\d+\.\d+$/;
const LAST_BACKSLASH = /\\ *$/;
/** velocityjs copies a list for each item that it adds, so a long one is given to it in parts. */
const ITEMS_IN_A_PART = 1000;

/** velocityjs takes the name in `$in` or `$range.lt` for a keyword, so such a name gains an underscore. */
const spellName = (name: string): string => (KEYWORD.test(name) ? `_${name}` : name);
export const originalName = (name: string): string => (KEYWORD.test(name) ? name.slice(1) : name);

/** velocityjs knows `\"` but not `""`. So that `"C:\"` ends at its quote, a last backslash gains a space. */
function spellString(written: string, { scan }: Cursor): string {
  const quote = written.charAt(0);
  const inside = written.slice(1, -1);
  const hasEscapes = quote === '"' && scan.strings === '1.6';
  const text = hasEscapes ? inside.replace(/(\\[^])|"(")/g, '$1$2') : inside.replaceAll(quote + quote, quote);
  return quote + text.replaceAll(quote, `\\${quote}`) + (LAST_BACKSLASH.test(text) ? ' ' : '') + quote;
}
export const originalString = (text: string): string => (LAST_BACKSLASH.test(text) ? text.slice(0, -1) : text);

/** velocityjs also refuses `true` and `false` straight after `[`. */
function spellLiteral(text: string, previous: Token | undefined): string {
  const isBoolean = text === 'true' || text === 'false';
  const isReadable = isBoolean ? previous?.text !== '[' : INTEGER.test(text) || DECIMAL.test(text);
  return isReadable ? text : `$literal("${text}")`;
}

/** The maps, lists and ranges that have to be written as calls. */
function bracketsToReplace(tokens: Token[]): Set<Bracket> {
  const isRangeEnd = (index: number): boolean =>
    tokens[index]?.kind === 'reference' || INTEGER.test(tokens[index]?.text ?? '');
  const replaced = new Set<Bracket>();
  tokens.forEach(({ kind, bracket }, index) => {
    if (!bracket || (kind !== 'open' && kind !== 'close')) return;
    // It allows only strings as keys, does not interpolate them, and loses their order.
    if (bracket.kind === 'map') replaced.add(bracket);
    if (bracket.kind !== 'list' && bracket.kind !== 'range') return;
    // It refuses `$tags == []` and `([1])`.
    const neighbour = tokens[kind === 'open' ? index - 1 : index + 1];
    if (neighbour?.kind === 'operator' || bracket.outer?.kind === 'group') replaced.add(bracket);
    if (bracket.kind === 'range' && !bracket.items.every(isRangeEnd)) replaced.add(bracket);
    if (bracket.items.length > ITEMS_IN_A_PART) replaced.add(bracket);
  });
  return replaced;
}

/** The text of `tokens` for velocityjs, with the white space between them. */
export function respell(tokens: Token[], cursor: Cursor): string {
  const replaced = bracketsToReplace(tokens);
  const partEnds = new Set<number>();
  for (const { items } of replaced) {
    for (let item = ITEMS_IN_A_PART; item < items.length; item += ITEMS_IN_A_PART) {
      partEnds.add((items[item] as number) - 1);
    }
  }

  function spellToken({ kind, text, end, bracket }: Token, index: number): string {
    if (bracket && replaced.has(bracket)) {
      if (kind === 'open') return `$${bracket.kind}(`;
      if (kind === 'separator') return partEnds.has(index) ? ').more(' : ',';
      if (kind === 'close') return ')';
    }
    switch (kind) {
      case 'reference':
      case 'member':
        return text.replace(/\w.*/, spellName);
      case 'string':
        return spellString(text, cursor);
      case 'literal':
        return spellLiteral(text, tokens[index - 1]);
      case 'data':
        return `$data("${text}")`;
      case 'word':
        // Velocity passes any bare word to a method as null. velocityjs allows one only as the first argument.
        return 'null';
      case 'operator':
        // velocityjs takes `eq1` for a name.
        return /\w\d/.test(cursor.slice(end - 1, end + 1)) ? `${text} ` : text;
      default:
        return text;
    }
  }

  let result = '';
  let written: number | undefined;
  tokens.forEach((token, index) => {
    result += cursor.slice(written ?? token.offset, token.offset) + spellToken(token, index);
    written = token.offset + token.text.length;
  });
  return result;
}
