import { ANY, sourceOf, spell } from './character-set.js';
import { foldingOf, otherCases, type Folding } from './letter-case.js';
import { readCharacter, readSet } from './read-characters.js';
import { PatternReader, untranslatable } from './reader.js';
import { UNICODE_WORD } from './properties.js';

const { raw } = String;
const NOT_WITHIN_CRLF = raw`(?!(?<=\r)\n)`;

/** Class members for what ends a line. */
const terminators = (flags: string): string => (flags.includes('d') ? raw`\n` : raw`\n\r\x85\u2028\u2029`);

/** In JDK 17, letters and digits of any script make a word for \b, with the accents that follow them. */
function boundary(isWanted: boolean, flags: string): string {
  const base = raw`[\p{L}\p{Nd}]`;
  const word = flags.includes('U') ? `[${UNICODE_WORD}]` : raw`[\p{L}\p{Nd}_]|(?=\p{Mn})(?<=${base}\p{Mn}*)\p{Mn}`;
  const [afterWord, afterOther] = isWanted ? ['!', '='] : ['=', '!'];
  return `(?:(?<=${word})(?${afterWord}${word})|(?<!${word})(?${afterOther}${word}))`;
}

/** `written` is ^, $, \A, \z, \Z, \b or \B. */
function anchor(written: string, flags: string): string {
  if (written === '\\b' || written === '\\B') return boundary(written === '\\b', flags);
  // The translation never has the `m` flag, so its own ^ and $ are the two ends of the text.
  const isMultiline = flags.includes('m');
  if (written === '\\A' || (written === '^' && !isMultiline)) return '^';
  if (written === '\\z') return '$';
  const end = `[${terminators(flags)}]`;
  const [crlf, guard] = flags.includes('d') ? ['', ''] : [raw`\r\n|`, NOT_WITHIN_CRLF];
  if (written === '^') return `(?<=^|${end})(?!$)${guard}`;
  return (written === '$' && isMultiline ? `(?=${end}|$)` : `(?=(?:${crlf}${end})?$)`) + guard;
}

export interface TranslatedPattern {
  /** For the `u` flag and no other. */
  source: string;
  /** For each of Java's groups, its number in `source`; undefined if JavaScript could capture other text. */
  groups: (number | undefined)[];
  names: Map<string, number>;
  /** The case to put the text in first, since JavaScript cannot ignore case in a back reference alone. */
  folding: Folding;
  /** Whether a search could end elsewhere than Java's. Matching the whole text is not affected. */
  isAmbiguous: boolean;
}

interface Part {
  source: string;
  canBeEmpty: boolean;
  /** It may try the empty match before a longer one. */
  prefersEmpty?: boolean;
  /** It has alternatives or a count that varies. */
  varies?: boolean;
  /** The groups that any match of it sets. */
  sets: number[];
}

const QUANTIFIER = /[?*+]|\{(\d+)(,\d*)?\}/y;
const LINE_BREAK = String.raw`(?:\r\n|[\n-\r\x85\u2028\u2029])`;

const character = (source: string): Part => ({ source, canBeEmpty: false, sets: [] });
const assertion = (source: string): Part => ({ source, canBeEmpty: true, sets: [] });

/** Writes groups as `(?<g1>…)`, and its own as `(?<a1>…)`, and numbers them all at the end. */
class Translator {
  readonly #reader: PatternReader;
  readonly #names = new Map<string, number>();
  readonly #closed = new Map<number, Part>();
  readonly #unreliable = new Set<number>();
  readonly #referenced = new Set<number>();
  readonly #foldings = new Set<Folding>();
  /** The groups that are set for certain at this point. */
  #certain: number[] = [];
  #groupCount = 0;
  #atomicCount = 0;
  #isBehind = false;
  #folding: Folding = 'none';
  #isAmbiguous = false;

  constructor(pattern: string) {
    this.#reader = new PatternReader(pattern);
  }

  translate(): TranslatedPattern {
    const { source: draft } = this.#alternatives();
    if (this.#reader.take(/\)/y)) throw this.#reader.malformed('a ) closes nothing');
    if ([...this.#referenced].some((group) => this.#unreliable.has(group))) {
      throw this.#refuse('a back reference to a group that a repetition may skip or leave empty');
    }
    if (this.#folding !== 'none' && this.#foldings.size > 1) {
      throw this.#refuse('a back reference that ignores case, where other parts do not,');
    }
    if (this.#isAmbiguous && this.#atomicCount > 0) throw this.#refuse('repeating what prefers to match nothing');
    const labels = ['g0'];
    const source = draft
      .replace(/\(\?<([ga]\d+)>/g, (_opener, label: string) => (labels.push(label), '('))
      .replace(/\\k<(\w+)>/g, (_reference, label: string) => `(?:\\${labels.indexOf(label)})`);
    const groups = Array.from({ length: this.#groupCount + 1 }, (_none, group) =>
      this.#unreliable.has(group) ? undefined : labels.indexOf(`g${group}`),
    );
    return { source, groups, names: this.#names, folding: this.#folding, isAmbiguous: this.#isAmbiguous };
  }

  #refuse(what: string): SyntaxError {
    return untranslatable(what, this.#reader.pattern);
  }

  #alternatives(): Part {
    const first = this.#sequence();
    const all = [first];
    while (this.#reader.take(/\|/y)) all.push(this.#sequence());
    if (all.length === 1) return first;
    return {
      source: all.map(({ source }) => source).join('|'),
      canBeEmpty: all.some(({ canBeEmpty }) => canBeEmpty),
      prefersEmpty: all.some((part, index) => (index < all.length - 1 ? part.canBeEmpty : part.prefersEmpty)),
      varies: true,
      sets: [],
    };
  }

  #sequence(): Part {
    const before = this.#certain;
    const parts: Part[] = [];
    while (!this.#reader.take(/(?=[|)]|$)/y)) {
      const firstGroup = this.#groupCount + 1;
      const atom = this.#atom();
      if (!atom) continue;
      const part = this.#repeated(atom, firstGroup);
      parts.push(part);
      if (part.sets.length > 0) this.#certain = [...this.#certain, ...part.sets];
    }
    this.#certain = before;
    const canBeEmpty = parts.every((part) => part.canBeEmpty);
    return {
      source: parts.map(({ source }) => source).join(''),
      canBeEmpty,
      prefersEmpty: canBeEmpty && parts.some((part) => part.prefersEmpty),
      varies: parts.some((part) => part.varies),
      sets: parts.flatMap((part) => part.sets),
    };
  }

  #repeated(atom: Part, firstGroup: number): Part {
    const [written, least, most] = this.#reader.take(QUANTIFIER) ?? [];
    if (!written) return atom;
    const mode = this.#reader.take(/[?+]/y)?.[0];
    const min = Number(least ?? written === '+');
    const max = written === '?' ? 1 : least && !most ? min : Number(most?.slice(1) || Infinity);
    if (max < min) throw this.#reader.malformed(`${written} counts backwards`);
    const isLazy = mode === '?';

    // JavaScript resets groups on each iteration and rejects an empty one. Java keeps them, and stops after an empty
    // one.
    for (let group = firstGroup; max > 1 && group <= this.#groupCount; group++) {
      if (atom.canBeEmpty || !atom.sets.includes(group)) this.#unreliable.add(group);
    }
    if (max > 1 && atom.prefersEmpty) this.#isAmbiguous = true;

    // Java does not backtrack into a fixed-shape iteration, so \R{2} does not match one CRLF.
    const isFinal = !atom.varies && atom.source.includes(LINE_BREAK) && (max > 1 || atom.source === LINE_BREAK);
    let turn = isFinal || (mode === '+' && atom.varies) ? this.#atomic(atom.source) : atom.source;
    if (atom.canBeEmpty || turn !== atom.source) turn = `(?:${turn})`;
    let source = turn + written + (isLazy ? '?' : '');
    if (atom.canBeEmpty && min === 0 && max === 1) source = isLazy ? `(?:|${turn})` : `(?:${turn}|)`;
    return {
      source: mode === '+' ? this.#atomic(source) : source,
      canBeEmpty: min === 0 || atom.canBeEmpty,
      prefersEmpty: mode !== '+' && ((isLazy && min === 0) || atom.prefersEmpty),
      varies: min !== max || atom.varies,
      sets: min === 0 ? [] : atom.sets,
    };
  }

  /** Emulates an atomic group: a look-ahead never backtracks, and a back reference consumes what it captured. */
  #atomic(source: string): string {
    if (this.#isBehind) throw this.#refuse('a possessive or atomic part of a look-behind');
    const label = `a${++this.#atomicCount}`;
    return `(?=(?<${label}>${source}))\\k<${label}>`;
  }

  /** Undefined for flags alone, such as `(?i)`. */
  #atom(): Part | undefined {
    const reader = this.#reader;
    const { flags } = reader;
    if (reader.take(/\(/y)) return this.#group();
    if (reader.take(/[?*+]/y)) throw reader.malformed('a ?, * or + has nothing to repeat');
    if (reader.take(/(?=\{\d+(?:,\d*)?\})/y)) return assertion('');
    const unsupported = reader.take(/\\(?:[GX]|b\{g\})/y);
    if (unsupported) throw this.#refuse(unsupported[0]);
    const position = reader.take(/[$^]|\\[AzZbB]/y);
    if (position) return assertion(anchor(position[0], flags));
    if (reader.take(/\./y)) return character(reader.has('s') ? ANY : `[^${terminators(flags)}]`);
    if (reader.take(/\\R/y)) return character(LINE_BREAK);
    const folding = foldingOf(flags);
    this.#foldings.add(folding);
    const reference = reader.take(/\\(?:([1-9])|k<(\w+)>)/y);
    if (reference) return this.#backReference(reference, folding);
    const set = readSet(reader);
    if (set) return character(sourceOf(set));
    const code = readCharacter(reader);
    const others = otherCases(code, code, folding);
    return character(others ? `[${spell(code)}${others}]` : spell(code, false));
  }

  #backReference([written, digit, name = '']: RegExpExecArray, folding: Folding): Part {
    let group = digit ? Number(digit) : this.#names.get(name);
    if (group === undefined) throw this.#reader.malformed(`${written} names no group`);
    // A further digit counts only while there is such a group.
    while (digit && group * 10 <= this.#groupCount) {
      const next = this.#reader.take(new RegExp(`[0-${Math.min(9, this.#groupCount - group * 10)}]`, 'y'));
      if (!next) break;
      group = group * 10 + Number(next[0]);
    }
    const target = this.#closed.get(group);
    if (!target || this.#isBehind) throw this.#refuse(`${written} before its group ends, or in a look-behind,`);
    this.#referenced.add(group);
    if (folding !== 'none') this.#folding = folding;
    const source = `\\k<g${group}>`;
    if (this.#certain.includes(group)) return { source, canBeEmpty: target.canBeEmpty, sets: [] };
    if (target.canBeEmpty) throw this.#refuse(`${written}, whose group may be either empty or skipped,`);
    // A skipped group fails in Java and is empty in JavaScript. Only then would it match at the end of the text.
    return character(`(?:${source}(?!${ANY}*$${source}))`);
  }

  #group(): Part | undefined {
    const reader = this.#reader;
    const outer = reader.flags;
    const [, on, off = '', end] = reader.take(/\?([idmsuxUc]*)(?:-([idmsuxUc]*))?([:)])/y) ?? [];
    if (on !== undefined) {
      if (on.includes('c')) throw this.#refuse('the flag (?c)');
      const [added, removed] = [on.replace('U', 'Uu'), off.replace('U', 'Uu')];
      reader.flags = [...new Set(outer + added)].filter((flag) => !removed.includes(flag)).join('');
      if (end === ')') return undefined;
      const body = this.#body(outer);
      return { ...body, source: `(?:${body.source})` };
    }
    if (reader.take(/\?>/y)) {
      const body = this.#body(outer);
      return { ...body, source: `(?:${this.#atomic(body.source)})`, prefersEmpty: false };
    }
    const look = reader.take(/\?<?[=!]/y)?.[0];
    return look ? this.#lookAround(look) : this.#capture();
  }

  #lookAround(opener: string): Part {
    const [wasBehind, firstGroup] = [this.#isBehind, this.#groupCount + 1];
    this.#isBehind = opener.includes('<');
    const body = this.#body(this.#reader.flags);
    // Java tries the shortest look-behind first, and JavaScript reads it from right to left.
    if (this.#isBehind && body.varies) {
      for (let group = firstGroup; group <= this.#groupCount; group++) this.#unreliable.add(group);
    }
    this.#isBehind = wasBehind;
    return { source: `(${opener}${body.source})`, canBeEmpty: true, sets: opener.endsWith('=') ? body.sets : [] };
  }

  #capture(): Part {
    const reader = this.#reader;
    const group = ++this.#groupCount;
    const name = reader.take(/\?<([a-zA-Z_]\w*)>/y)?.[1];
    if (name !== undefined) {
      if (this.#names.has(name)) throw reader.malformed(`two groups are named ${name}`);
      this.#names.set(name, group);
    } else if (reader.take(/\?/y)) throw reader.malformed('(? starts no known kind of group');
    const body = this.#body(reader.flags);
    this.#closed.set(group, body);
    return { ...body, source: `(?<g${group}>${body.source})`, sets: [...body.sets, group] };
  }

  /** Reads up to the closing parenthesis, where the outer flags hold again. */
  #body(outerFlags: string): Part {
    const body = this.#alternatives();
    if (!this.#reader.take(/\)/y)) throw this.#reader.malformed('a ( is never closed');
    this.#reader.flags = outerFlags;
    return body;
  }
}

/** A pattern of JDK 17 in JavaScript's syntax. Throws a SyntaxError if it is malformed, or has no exact translation. */
export const translate = (pattern: string): TranslatedPattern => new Translator(pattern).translate();
