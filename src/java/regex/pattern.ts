import { memoize } from '../../lazy/memoize.js';
import { foldText } from './letter-case.js';
import { untranslatable } from './reader.js';
import { translate, type TranslatedPattern } from './translate.js';

/** `$1`, `${name}`, or a character quoted by a backslash. */
const REPLACEMENT_TOKEN = /\\([^])|\$(\d+)|\$\{(\w+)\}/g;

/** java.util.regex.Pattern, as String's methods and the validators use it. */
class JavaPattern {
  readonly #pattern: string;
  readonly #translation: TranslatedPattern;
  readonly #whole: RegExp;
  readonly #anywhere: RegExp;

  constructor(pattern: string) {
    this.#pattern = pattern;
    this.#translation = translate(pattern);
    const { source, folding } = this.#translation;
    this.#whole = new RegExp(`^(?:${source})$`, 'u');
    this.#anywhere = new RegExp(source, folding === 'none' ? 'gu' : 'dgu');
  }

  /** The equivalent JavaScript pattern, if a plain RegExp behaves the same. */
  get source(): string | undefined {
    return this.#translation.folding === 'none' ? this.#translation.source : undefined;
  }

  /** Whether all of the text matches. */
  test(text: string): boolean {
    return this.#whole.test(foldText(text, this.#translation.folding));
  }

  /** As `replaceAll`, for up to `limit` matches. */
  replace(text: string, replacement: string, limit: number): string {
    let result = '';
    let done = 0;
    let count = 0;
    for (const match of this.#matches(text)) {
      result += text.slice(done, match.index) + this.#expand(replacement, match, text);
      done = match.index + match[0].length;
      if (++count === limit) break;
    }
    return result + text.slice(done);
  }

  /** Captured groups are left out, and a limit of zero drops empty strings at the end. */
  split(text: string, limit: number): string[] {
    const parts: string[] = [];
    let done = 0;
    for (const match of this.#matches(text)) {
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

  /** Ajv uses this as the cache key for a compiled pattern. */
  toString(): string {
    return this.#pattern;
  }

  *#matches(text: string): Generator<RegExpExecArray> {
    const { isAmbiguous, folding } = this.#translation;
    if (isAmbiguous) throw untranslatable('repeating what prefers to match nothing', this.#pattern);
    for (const match of foldText(text, folding).matchAll(this.#anywhere)) {
      // V8 lets a look-around match between the halves of a surrogate pair.
      if ((text.codePointAt(match.index - 1) ?? 0) <= 0xffff) yield match;
    }
  }

  #expand(replacement: string, match: RegExpExecArray, text: string): string {
    const { groups, names } = this.#translation;
    return replacement.replace(REPLACEMENT_TOKEN, (_token, quoted?: string, digits?: string, name?: string) => {
      if (quoted !== undefined) return quoted;
      if (digits === undefined) return this.#captured(names.get(name ?? ''), match, text);
      // A further digit counts only while there is such a group.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) < groups.length) length++;
      return this.#captured(Number(digits.slice(0, length)), match, text) + digits.slice(length);
    });
  }

  #captured(group: number | undefined, match: RegExpExecArray, text: string): string {
    const { groups } = this.#translation;
    if (group === undefined || group >= groups.length) return '';
    const number = groups[group];
    if (number === undefined) {
      throw untranslatable(`the text of group ${group}, in a repetition or a look-behind,`, this.#pattern);
    }
    const span = match.indices?.[number];
    return span ? text.slice(...span) : (match[number] ?? '');
  }
}

export const javaPattern = memoize((pattern) => new JavaPattern(pattern));
