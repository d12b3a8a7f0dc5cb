import { asSiteError, SiteError } from '../../../../errors/site-error.js';
import type { Source } from '../../../../errors/source.js';
import { dataReference, ExpressionParser } from '../parse.js';
import type { TemplateLimits } from '../host.js';
import { DATA_NAME, type Statement, type TemplateTree } from '../syntax.js';
import { Cursor, isSyntaxError, startScan, type ScanReport } from './cursor.js';
import { DIRECTIVES, DirectiveScanner, PARENTHESIS, type ScannedBlock, type BlockEnd } from './directives.js';
import { REFERENCE_START } from './tokens.js';

const ORDINARY_TEXT = /[^$#\\\ufdd0]+/y;
const BACKSLASHES = /\\+/y;
// These two tokens end a run of text, so spaces between them and a #set are dropped.
const ESCAPED_QUIET = /\$\\+!(?:[a-zA-Z_][\w-]*)?/y;
const HASH_NUMBER = /#\d+(?:\.\d+)?/y;
const LINE_COMMENT = /##[^\r\n]*(?:\r\n|\r|\n)?/y;
const DIRECTIVE_NAME = /#(?:@?[a-zA-Z_]\w*|\{[a-zA-Z_]\w*\})/y;
const SPACE_THEN_SET = /[ \t]+(?=#(?:set|\{set\})[ \t]*\()/y;
/** Each recovery may read the rest of the text again, so their number is limited. */
const MAX_RECOVERIES = 50;

/** Splits text into statements in one pass, handling backslashes, comments and white space. */
class TemplateScanner {
  readonly #expressions: ExpressionParser;
  readonly #directives: DirectiveScanner;
  #recoveries = 0;
  /** The end of the last construct that failed. Further errors inside it are not reported. */
  #failedUpTo = 0;

  constructor(private readonly cursor: Cursor) {
    this.#expressions = new ExpressionParser(cursor, scanStatements);
    this.#directives = new DirectiveScanner(cursor, this.#expressions, () => this.block(), scanStatements);
  }

  block(): ScannedBlock {
    const { cursor } = this;
    const body: Statement[] = [];
    while (cursor.character !== '') {
      // Velocity drops spaces before #set, unless they follow other text.
      cursor.take(SPACE_THEN_SET);
      addText(body, cursor.take(ORDINARY_TEXT) ?? '');
      const backslashes = cursor.take(BACKSLASHES) ?? '';
      const start = cursor.index;
      try {
        if (cursor.sees(REFERENCE_START)) {
          const reference = cursor.withEitherStrings(() => this.#expressions.reference());
          body.push({ type: 'print', reference, backslashes: backslashes.length, offset: reference.offset });
        } else if (cursor.sees(DIRECTIVE_NAME)) {
          const blockEnd = this.#directive(body, backslashes);
          if (blockEnd) return { body, blockEnd };
        } else if (backslashes) addText(body, backslashes);
        else this.#other(body);
      } catch (error) {
        this.#recover(error, start);
      }
    }
    return { body, blockEnd: undefined };
  }

  /** Collects the error and resumes just after `start`, because an unclosed quote may have swallowed valid code. */
  #recover(error: unknown, start: number): void {
    const { cursor } = this;
    const { report } = cursor;
    if (!report || !isSyntaxError(error) || ++this.#recoveries > MAX_RECOVERIES) throw error;
    if (start >= this.#failedUpTo) report.errors.push(error);
    this.#failedUpTo = Math.max(this.#failedUpTo, cursor.index);
    cursor.index = start + 1;
  }

  #other(body: Statement[]): void {
    const { cursor } = this;
    const { offset } = cursor;
    const data = cursor.take(DATA_NAME);
    if (data) body.push({ type: 'print', reference: dataReference(data, offset), backslashes: 0, offset });
    else if (cursor.skip('#*')) {
      this.#upTo('*#');
      this.#ignoreFrom(offset);
    } else if (cursor.skip('#[[')) {
      if (!cursor.text.includes(']]#', cursor.index)) throw cursor.error('this #[[ has no ]]#', offset);
      this.#ignoreFrom(offset);
      addText(body, this.#upTo(']]#'));
      this.#ignoreFrom(cursor.offset - ']]#'.length);
    } else if (cursor.sees(ESCAPED_QUIET)) addText(body, cursor.take(ESCAPED_QUIET)?.replace('\\', '') ?? '');
    else if (cursor.take(LINE_COMMENT)) this.#ignoreFrom(offset);
    else addText(body, cursor.take(HASH_NUMBER) ?? cursor.text.charAt(cursor.index++));
  }

  #ignoreFrom(start: number): void {
    this.cursor.report?.ignored.push({ start, end: this.cursor.offset });
  }

  /** Moves past `marker`, or to the end without one, and returns the text before it. */
  #upTo(marker: string): string {
    const { text, index } = this.cursor;
    const found = text.indexOf(marker, index);
    this.cursor.index = found < 0 ? text.length : found + marker.length;
    return text.slice(index, found < 0 ? undefined : found);
  }

  #directive(body: Statement[], backslashes: string): BlockEnd | undefined {
    const { cursor } = this;
    const { index, offset } = cursor;
    const spelling = cursor.take(DIRECTIVE_NAME) ?? '';
    const name = spelling.replace(/[#@{}]/g, '');
    const hasBody = spelling.startsWith('#@');
    const halved = backslashes.slice(0, backslashes.length >> 1);
    const escaped = backslashes.length % 2 === 1 ? spelling : '';

    if (hasBody || !DIRECTIVES.has(name)) {
      if (hasBody) addText(body, backslashes + escaped);
      else if (backslashes) {
        body.push({ type: 'macroEscape', name, ifMacro: halved + escaped, otherwise: backslashes + escaped });
      }
      if (!escaped) body.push(this.#directives.call(name, index, hasBody));
    } else if (escaped) addText(body, halved + escaped);
    else if (name === 'end' || name === 'else' || name === 'elseif') {
      addText(body, halved);
      if (name !== 'elseif') cursor.skipLineEnd();
      return { name, offset, index };
    } else if (!['if', 'break', 'stop'].includes(name) && !cursor.sees(PARENTHESIS)) {
      addText(body, backslashes + spelling);
    } else {
      addText(body, name === 'set' ? backslashes : halved);
      for (const statement of this.#directives.directive(name, offset)) body.push(statement);
    }
    return undefined;
  }
}

function addText(body: Statement[], text: string): void {
  const last = body.at(-1);
  if (last?.type === 'text') last.text += text;
  else if (text) body.push({ type: 'text', text });
}

function scanStatements(cursor: Cursor): Statement[] {
  const scanner = new TemplateScanner(cursor);
  const parts: Statement[][] = [];
  for (;;) {
    const { body, blockEnd } = scanner.block();
    if (!blockEnd) return parts.length === 0 ? body : [...parts, body].flat();
    const opener = blockEnd.name === 'end' ? 'block to close' : '#if';
    cursor.unbalanced(`this #${blockEnd.name} has no ${opener}`, blockEnd.offset);
    parts.push(body);
  }
}

/** Throws the first error, unless there is a `report` to collect them. The tree then holds what could be read. */
export function scanVelocity(source: Source, limits: TemplateLimits, report?: ScanReport): TemplateTree {
  const scan = startScan(source, limits.nesting, report);
  try {
    if (source.text.length > limits.templateSize) {
      const message = `the template is longer than the limit of ${limits.templateSize} characters`;
      throw new SiteError('template-too-large', message, { place: { source, offset: limits.templateSize } });
    }
    return { body: scanStatements(new Cursor(scan, source.text, 0)), macros: scan.macros };
  } catch (error) {
    if (!report) throw error;
    report.errors.push(asSiteError(error));
    return { body: [], macros: scan.macros };
  }
}
