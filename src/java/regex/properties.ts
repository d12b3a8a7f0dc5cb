import { blockMembers } from './blocks.js';
import type { CharacterSet } from './character-set.js';

const { raw } = String;
type Table = Record<string, string>;

const CASED = raw`\p{Lowercase}\p{Uppercase}\p{Lt}`;
const IGNORABLE = raw`\x00-\x08\x0e-\x1b\x7f-\x9f\p{Cf}`;
const GRAPHIC = raw`\p{L}\p{M}\p{N}\p{P}\p{S}\p{Cf}\p{Co}`;
const HEX_DIGIT = raw`\p{Nd}\p{Hex_Digit}`;
export const UNICODE_WORD = raw`\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}`;

/** Names that are spelled in exactly this case. */
const NAMED: Table = {
  Alpha: 'a-zA-Z',
  Digit: '0-9',
  Alnum: 'a-zA-Z0-9',
  Lower: 'a-z',
  Upper: 'A-Z',
  XDigit: '0-9a-fA-F',
  Space: raw` \t-\r`,
  Blank: raw` \t`,
  Punct: raw`!-\/:-@\[-\x60\{-~`,
  Cntrl: raw`\x00-\x1f\x7f`,
  Print: ' -~',
  Graph: '!-~',
  ASCII: raw`\x00-\x7f`,
  L1: raw`\x00-\xff`,
  LD: raw`\p{L}\p{Nd}`,
  all: raw`\s\S`,
  javaLowerCase: raw`\p{Lowercase}`,
  javaUpperCase: raw`\p{Uppercase}`,
  javaTitleCase: raw`\p{Lt}`,
  javaAlphabetic: raw`\p{Alphabetic}`,
  javaIdeographic: raw`\p{Ideographic}`,
  javaDigit: raw`\p{Nd}`,
  javaDefined: raw`\P{Cn}`,
  javaLetter: raw`\p{L}`,
  javaLetterOrDigit: raw`\p{L}\p{Nd}`,
  javaJavaIdentifierStart: raw`\p{L}\p{Nl}\p{Sc}\p{Pc}`,
  javaJavaIdentifierPart: raw`\p{L}\p{Nl}\p{Sc}\p{Pc}\p{Nd}\p{Mc}\p{Mn}${IGNORABLE}`,
  javaUnicodeIdentifierStart: raw`\p{ID_Start}\u2e2f`,
  javaUnicodeIdentifierPart: raw`\p{ID_Continue}\u2e2f${IGNORABLE}`,
  javaIdentifierIgnorable: IGNORABLE,
  javaSpaceChar: raw`\p{Z}`,
  javaWhitespace: raw`\t-\r\x1c-\x20\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000`,
  javaISOControl: raw`\p{Cc}`,
  javaMirrored: raw`\p{Bidi_Mirrored}`,
};

/** What the POSIX names mean after `Is`, or with `(?U)`. */
const UNICODE_POSIX: Table = {
  alpha: raw`\p{Alphabetic}`,
  lower: raw`\p{Lowercase}`,
  upper: raw`\p{Uppercase}`,
  space: raw`\p{White_Space}`,
  punct: raw`\p{P}`,
  xdigit: HEX_DIGIT,
  alnum: raw`\p{Alphabetic}\p{Nd}`,
  cntrl: raw`\p{Cc}`,
  digit: raw`\p{Nd}`,
  blank: raw`\p{Zs}\t`,
  graph: GRAPHIC,
  print: raw`${GRAPHIC}\p{Zs}`,
};

const BINARY: Table = {
  ...UNICODE_POSIX,
  alphabetic: raw`\p{Alphabetic}`,
  assigned: raw`\P{Cn}`,
  control: raw`\p{Cc}`,
  hexdigit: HEX_DIGIT,
  ideographic: raw`\p{Ideographic}`,
  joincontrol: raw`\p{Join_Control}`,
  letter: raw`\p{L}`,
  lowercase: raw`\p{Lowercase}`,
  uppercase: raw`\p{Uppercase}`,
  titlecase: raw`\p{Lt}`,
  noncharactercodepoint: raw`\p{Noncharacter_Code_Point}`,
  punctuation: raw`\p{P}`,
  whitespace: raw`\p{White_Space}`,
  word: UNICODE_WORD,
};

const lookUp = (table: Table, name: string): string | undefined =>
  Object.hasOwn(table, name) ? table[name] : undefined;

/** A property that JavaScript knows by this name. */
function builtIn(name: string): string | undefined {
  if (!/^[\w=]+$/.test(name)) return undefined;
  try {
    return new RegExp(`\\p{${name}}`, 'u').source;
  } catch {
    return undefined;
  }
}

function script(name: string): string | undefined {
  const lower = name.toLowerCase();
  if (lower === 'unknown' || lower === 'zzzz') return raw`\p{Cn}\p{Co}\p{Cs}`;
  const spelled = lower === 'signwriting' ? 'SignWriting' : lower.replace(/(?<![a-z])[a-z]/g, (c) => c.toUpperCase());
  return builtIn(`sc=${spelled}`);
}

const named = (name: string): string | undefined => lookUp(NAMED, name) ?? builtIn(`gc=${name}`);

function membersOf(name: string, isUnicode: boolean): string | undefined {
  const [, key, value = ''] = /^(\w+)=(.*)$/.exec(name) ?? [];
  if (key !== undefined) {
    if (/^(?:sc|script)$/i.test(key)) return script(value);
    if (/^(?:blk|block)$/i.test(key)) return blockMembers(value);
    return /^(?:gc|general_category)$/i.test(key) ? named(value) : undefined;
  }
  const rest = name.slice(2);
  if (name.startsWith('In')) return blockMembers(rest);
  if (!name.startsWith('Is')) return (isUnicode ? lookUp(UNICODE_POSIX, name.toLowerCase()) : undefined) ?? named(name);
  return lookUp(BINARY, rest.toLowerCase().replaceAll('_', '')) ?? named(rest) ?? script(rest) ?? builtIn(rest);
}

/** With `(?i)`, a class of one case stands for all cases. */
function inAnyCase(members: string): string {
  if (members === 'a-z' || members === 'A-Z') return 'a-zA-Z';
  if (/^\\p\{gc=L[ult]\}$/.test(members)) return raw`\p{LC}`;
  return /^\\p\{(?:Lowercase|Uppercase|Lt)\}$/.test(members) ? CASED : members;
}

/** What `\p{name}` matches. A name that only JavaScript has, such as `Emoji`, is taken too. */
export function property(name: string, flags: string): CharacterSet | undefined {
  const members = membersOf(name, flags.includes('U')) ?? builtIn(name);
  if (members === undefined) return undefined;
  return { members: flags.includes('i') ? inAnyCase(members) : members };
}

const SHORTHANDS: Table = {
  d: raw`\d`,
  w: raw`\w`,
  s: raw` \t-\r`,
  h: raw` \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000`,
  v: raw`\n-\r\x85\u2028\u2029`,
};
const UNICODE_SHORTHANDS: Table = { ...SHORTHANDS, d: raw`\p{Nd}`, w: UNICODE_WORD, s: raw`\p{White_Space}` };

/** `\d`, `\w`, `\s`, `\h`, `\v` or, in capitals, the opposite. */
export function shorthand(letter: string, flags: string): CharacterSet {
  const lower = letter.toLowerCase();
  const members = (flags.includes('U') ? UNICODE_SHORTHANDS : SHORTHANDS)[lower] ?? '';
  return { members, isNegated: letter !== lower };
}
