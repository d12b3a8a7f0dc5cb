import { complement, intersection, spell, union, type CharacterSet } from './character-set.js';
import { foldingOf, otherCases } from './letter-case.js';
import { property, shorthand } from './properties.js';
import { untranslatable, type PatternReader } from './reader.js';

const CONTROLS: Record<string, number> = { a: 7, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };

function readEscape(reader: PatternReader): number {
  const pair = reader.takeAdjacent(/u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/y);
  if (pair) return String.fromCharCode(...pair.slice(1).map((unit) => parseInt(unit, 16))).codePointAt(0) ?? 0;
  const hex = reader.takeAdjacent(/x[\da-fA-F]{2}|u[\da-fA-F]{4}|[xu]\{0*(?:10|[\da-fA-F])?[\da-fA-F]{1,4}\}/y);
  if (hex) return parseInt(hex[0].replace(/[xu{]/g, ''), 16);
  const octal = reader.takeAdjacent(/0(?:[0-3][0-7]{2}|[0-7]{0,2})/y);
  if (octal) return parseInt(octal[0], 8);
  const control = reader.takeAdjacent(/c[^]/y);
  if (control) return control[0].charCodeAt(1) ^ 64;
  const sign = reader.takeAdjacent(/[^]/uy)?.[0] ?? '';
  if (sign === 'N') throw untranslatable('a character given by name, \\N,', reader.pattern);
  const code = /[a-zA-Z\d]/.test(sign) ? CONTROLS[sign] : sign.codePointAt(0);
  if (code === undefined) throw reader.malformed(`\\${sign} is not a valid escape`);
  return code;
}

/** One character, plain or escaped. */
export function readCharacter(reader: PatternReader): number {
  const sign = reader.take(/[^]/uy)?.[0];
  if (sign === undefined) throw reader.malformed('a [ is never closed');
  return sign === '\\' ? readEscape(reader) : (sign.codePointAt(0) ?? 0);
}

function readRange(reader: PatternReader): CharacterSet {
  const first = readCharacter(reader);
  const last = reader.take(/-(?![[\]])/y) ? readCharacter(reader) : first;
  if (last < first) throw reader.malformed('a range runs backwards');
  const range = first === last ? spell(first) : `${spell(first)}-${spell(last)}`;
  return { members: range + otherCases(first, last, foldingOf(reader.flags)) };
}

function readBrackets(reader: PatternReader): CharacterSet {
  const isNegated = reader.takeAdjacent(/\^/y);
  let operand: CharacterSet[] = [];
  const operands = [operand];
  // A ] that comes first stands for itself.
  do {
    if (reader.take(/&&/y)) operands.push((operand = []));
    // Before a hyphen, \v is the vertical tab alone.
    else operand.push((reader.take(/(?=\\v-)/y) ? undefined : readSet(reader)) ?? readRange(reader));
  } while (!reader.take(/\]/y));
  if (operands.some(({ length }) => length === 0)) throw untranslatable('&& with an empty side', reader.pattern);
  const set = intersection(operands.map(union));
  return isNegated ? complement(set) : set;
}

/** A class in brackets, a shorthand such as `\d` or a property, if one is next. */
export function readSet(reader: PatternReader): CharacterSet | undefined {
  if (reader.take(/\[/y)) return readBrackets(reader);
  const letter = reader.take(/\\([dwshv])/iy)?.[1];
  if (letter) return shorthand(letter, reader.flags);
  const [written, sign, long, short = ''] = reader.take(/\\([pP])(?:\{([^}]*)\}|([^]))/y) ?? [];
  if (!written) return undefined;
  const set = property(long ?? short, reader.flags);
  if (!set) throw reader.malformed(`${written} names no class, block or script`);
  return sign === 'P' ? complement(set) : set;
}
