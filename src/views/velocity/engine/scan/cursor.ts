import { SiteError } from '../../../../errors/site-error.js';
import type { Source } from '../../../../errors/source.js';
import type { MacroDefinition, Span } from '../syntax.js';

/** Collects what `check` needs beyond the tree. With a report, the scanner continues after a syntax error. */
export interface ScanReport {
  /** The first is the one that serving throws. */
  readonly errors: SiteError[];
  /** Comments and the delimiters of `#[[ ]]#`, in source order. */
  readonly ignored: Span[];
}

/** State shared by the scanners of one template and of its string literals. */
export interface ScanState {
  readonly source: Source;
  readonly macros: MacroDefinition[];
  readonly maxNesting: number;
  readonly report: ScanReport | undefined;
  depth: number;
  /** Characters scanned as macro arguments that turned out to be plain text. */
  backtracked: number;
  /** Characters scanned again with 1.6 string syntax, for arguments that turned out to be plain text. */
  reread: number;
  /** The string syntax in use: Velocity 1.7, or 1.6, where `\"` is an escaped quote. Undefined between directives. */
  strings: StringSyntax | undefined;
  /** The number of strings seen that contain `\"`. */
  escapedQuotes: number;
}

type StringSyntax = '1.6' | '1.7';

export function startScan(source: Source, maxNesting: number, report?: ScanReport): ScanState {
  return {
    source,
    macros: [],
    maxNesting,
    report,
    depth: 0,
    backtracked: 0,
    reread: 0,
    strings: undefined,
    escapedQuotes: 0,
  };
}

export const isSyntaxError = (error: unknown): error is SiteError =>
  error instanceof SiteError && error.code === 'template-syntax';

const SPACE = /[ \t\r\n]*/y;
const REST_OF_LINE = /[ \t]*(?:\r\n|\r|\n)/y;

/** A position in a template, or in one of its string literals, whose text starts at `base` in the source. */
export class Cursor {
  index = 0;

  constructor(
    readonly scan: ScanState,
    readonly text: string,
    readonly base: number,
  ) {}

  get offset(): number {
    return this.base + this.index;
  }

  get character(): string {
    return this.text.charAt(this.index);
  }

  /** Undefined when serving, and inside a header or a reference, where an error may lead to a second reading. */
  get report(): ScanReport | undefined {
    return this.scan.strings ? undefined : this.scan.report;
  }

  /** Throws or collects an error in block structure. After another error it is probably a consequence, and is dropped. */
  unbalanced(message: string, offset: number): void {
    const { report } = this;
    if (!report) throw this.error(message, offset);
    if (report.errors.length === 0) report.errors.push(this.error(message, offset));
  }

  /** The text between two offsets. */
  slice(start: number, end: number): string {
    return this.text.slice(start - this.base, end - this.base);
  }

  /** `pattern` must be sticky. */
  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.index;
    return pattern.test(this.text);
  }

  /** Moves past a match of the sticky `pattern`, and returns it. */
  take(pattern: RegExp): string | undefined {
    if (!this.sees(pattern)) return undefined;
    return this.text.slice(this.index, (this.index = pattern.lastIndex));
  }

  skip(expected: string): boolean {
    const found = this.text.startsWith(expected, this.index);
    if (found) this.index += expected.length;
    return found;
  }

  skipSpace(): void {
    this.take(SPACE);
  }

  /** A directive swallows the end of its line, if nothing else is on it. */
  skipLineEnd(): void {
    this.take(REST_OF_LINE);
  }

  skipAfterSpace(expected: string): boolean {
    this.skipSpace();
    return this.skip(expected);
  }

  expect(expected: string): void {
    if (!this.skipAfterSpace(expected)) throw this.unexpected(`"${expected}"`);
  }

  unexpected(wanted: string): SiteError {
    const found = this.character === '' ? 'the end of the text' : JSON.stringify(this.character);
    return this.error(`expected ${wanted} but found ${found}`);
  }

  error(message: string, offset = this.offset, code = 'template-syntax'): SiteError {
    return new SiteError(code, message, { place: { source: this.scan.source, offset } });
  }

  /** Runs `read` with the given string syntax, unless an enclosing call has already set one. */
  withStrings<T>(syntax: StringSyntax, read: () => T): T {
    const { scan } = this;
    if (scan.strings) return read();
    scan.strings = syntax;
    try {
      return read();
    } finally {
      scan.strings = undefined;
    }
  }

  /** Tries 1.7 string syntax, in which `"C:\"` is a complete string, and falls back to 1.6 on a syntax error. */
  withEitherStrings<T>(read: () => T): T {
    const { index, scan } = this;
    if (scan.strings) return read();
    const { escapedQuotes, macros } = scan;
    const macroCount = macros.length;
    try {
      return this.withStrings('1.7', read);
    } catch (error) {
      if (!isSyntaxError(error) || scan.escapedQuotes === escapedQuotes) throw error;
      this.index = index;
      macros.length = macroCount;
      try {
        return this.withStrings('1.6', read);
      } catch (second) {
        throw isSyntaxError(second) ? error : second;
      }
    }
  }

  /** Throws if `levels` more levels of nesting are too many. */
  checkNesting(levels: number): void {
    const { depth, maxNesting } = this.scan;
    if (depth + levels > maxNesting) {
      throw this.error(`nesting is deeper than the limit of ${maxNesting}`, this.offset, 'nesting-too-deep');
    }
  }

  nested<T>(read: () => T, levels = 1): T {
    this.checkNesting(levels);
    this.scan.depth += levels;
    try {
      return read();
    } finally {
      this.scan.depth -= levels;
    }
  }
}
