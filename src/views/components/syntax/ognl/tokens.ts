import { decimal, integer } from '../../../../java/values/numbers.js';

export interface Token {
  readonly kind: 'literal' | 'char' | 'name' | 'symbol' | 'end';
  /** An operator keyword is normalized to its symbol. */
  readonly text: string;
  readonly value?: unknown;
  readonly start: number;
  readonly end: number;
}

export type Complain = (message: string, at: number) => Error;

const SPACE = /\s*/y;
const NUMBER = /0x[\da-f]+[lh]?|(?:\d+(?:\.(?![a-z_]{2})\d*)?|\.\d+)(?:e[+-]?\d+)?[lhdfb]?/iy;
const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/y;
const SYMBOL = />>>|<<|>>|[=!<>]=|&&|\|\||[-+*/%!~&|^<>?:.,()[\]{}#@=]/y;

const CONSTANTS = new Map(Object.entries({ true: true, false: false, null: null }));
const ESCAPES = new Map(Object.entries({ n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' }));
const WORDS = new Map(
  Object.entries({
    ...{ or: '||', and: '&&', not: '!', in: 'in' },
    ...{ eq: '==', neq: '!=', lt: '<', gt: '>', lte: '<=', gte: '>=' },
    ...{ bor: '|', xor: '^', band: '&', shl: '<<', shr: '>>', ushr: '>>>' },
  }),
);

function numberOf(text: string): unknown {
  if (!/^0x/i.test(text) && /[.edfb]/i.test(text)) return decimal(parseFloat(text));
  return integer(BigInt(text.replace(/[lh]$/i, '').replace(/^0(?=[0-7]+$)/, '0o')));
}

function unescaped(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|[0-3]?[0-7]{1,2}|[^])/g, (whole, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8));
    if (code.length > 1) return String.fromCharCode(parseInt(code.slice(1), 16));
    return ESCAPES.get(code) ?? ('\\\'"`'.includes(code) ? code : whole);
  });
}

/** The first token at or after `from`. */
export function tokenAt(source: string, from: number, complain: Complain): Token {
  const match = (pattern: RegExp, at: number): string => {
    pattern.lastIndex = at;
    return pattern.exec(source)?.[0] ?? '';
  };
  const start = from + match(SPACE, from).length;
  let text = '';
  const token = (kind: Token['kind'], value?: unknown): Token => ({
    kind,
    text,
    value,
    start,
    end: start + text.length,
  });
  if (start >= source.length) return token('end');
  if ((text = match(NUMBER, start))) return token('literal', numberOf(text));
  if ((text = match(SYMBOL, start))) return token('symbol');
  if ((text = match(STRING, start))) {
    const value = unescaped(text.slice(1, -1));
    return token(text.startsWith("'") && value.length === 1 ? 'char' : 'literal', value);
  }
  if ((text = match(NAME, start))) {
    if (CONSTANTS.has(text)) return token('literal', CONSTANTS.get(text));
    const symbol = WORDS.get(text);
    return symbol === undefined ? token('name') : { ...token('symbol'), text: symbol };
  }
  const first = source.charAt(start);
  throw complain(/["']/.test(first) ? 'a string is never closed' : `"${first}" is not expected`, start);
}
