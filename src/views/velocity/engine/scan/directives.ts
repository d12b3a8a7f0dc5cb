import type { IfBranch, Expression, MacroCall, MacroDefinition, Statement } from '../syntax.js';
import { Cursor, isSyntaxError } from './cursor.js';
import type { ExpressionParser } from '../parse.js';

/** A directive that ends a block, or one part of an `#if`. */
export interface BlockEnd {
  name: 'end' | 'else' | 'elseif';
  offset: number;
  /** Its index in the text being scanned. */
  index: number;
}

export interface ScannedBlock {
  body: Statement[];
  /** Undefined at the end of the text. */
  blockEnd: BlockEnd | undefined;
}

export const DIRECTIVES = new Set(
  'set if elseif else end foreach macro define parse include evaluate break stop literal'.split(' '),
);
export const PARENTHESIS = /[ \t\r\n]*\(/y;
const SEPARATORS = /[ \t\r\n,]*/y;
const BARE_WORD = /(?!(?:true|false)\b)[a-zA-Z_]\w*/y;
const MACRO_NAME = /[a-zA-Z_]\w*|"\w+"|'\w+'/y;
const IN = /in\b/y;

/** A condition that holds if a macro of the call's name is defined when it runs. */
function isMacro({ name, offset }: MacroCall): Expression {
  const left: Expression = {
    type: 'string',
    body: [{ type: 'macroEscape', name, ifMacro: name, otherwise: '' }],
    offset,
  };
  const right: Expression = { type: 'string', body: [{ type: 'text', text: name }], offset };
  return { type: 'operation', operator: '==', left, right, offset };
}

/** Reads what follows a directive's name: its header and, for a block, everything up to its `#end`. */
export class DirectiveScanner {
  constructor(
    private readonly cursor: Cursor,
    private readonly expressions: ExpressionParser,
    private readonly scanBlock: () => ScannedBlock,
    private readonly scanStatements: (cursor: Cursor) => Statement[],
  ) {}

  /** `name` is one of DIRECTIVES, other than `end`, `else` and `elseif`. */
  directive(name: string, offset: number): Statement[] {
    switch (name) {
      case 'set':
        return [this.#header(() => this.#assignment(offset))];
      case 'if':
        return [this.#conditional(offset)];
      case 'foreach':
        return [this.#loop(offset)];
      case 'macro':
        return this.#macro(offset);
      case 'define':
        return [{ type: 'define', name: this.#header(() => this.#name()), body: this.#body(name, offset), offset }];
      case 'parse':
      case 'evaluate':
        return [{ type: name, argument: this.#header(() => this.expressions.term()), offset }];
      case 'include':
        return this.#terms().map((argument) => ({ type: name, argument, offset }));
      case 'literal':
        return [this.#literal(offset)];
      default: {
        const [scope] = this.cursor.sees(PARENTHESIS) ? this.#terms() : [];
        return [name === 'break' ? { type: 'break', scope, offset } : { type: 'stop' }];
      }
    }
  }

  /** Scans a possible macro call. Only at run time is it known whether it is plain text, such as `url(#a)`. */
  call(name: string, start: number, hasBody: boolean): Statement {
    const { cursor } = this;
    const offset = cursor.base + start;
    const call: MacroCall = {
      type: 'call',
      name,
      args: undefined,
      body: undefined,
      text: '',
      argumentError: undefined,
      offset,
    };
    const { index, scan } = cursor;
    const { escapedQuotes } = scan;
    if (cursor.sees(PARENTHESIS)) cursor.withStrings('1.7', () => this.#arguments(call));
    if (call.argumentError && !scan.strings && scan.escapedQuotes > escapedQuotes) {
      const reread = this.#rereadCall(call, start, index, hasBody);
      if (reread) return reread;
    }
    if (hasBody && call.args) call.body = this.#body(`@${name}`, offset);
    call.text = cursor.text.slice(start, cursor.index);
    return call;
  }

  /** Scans the arguments again from `index` with 1.6 string syntax. If the macro is undefined, they render as text. */
  #rereadCall(firstAttempt: MacroCall, start: number, index: number, hasBody: boolean): Statement | undefined {
    const { cursor } = this;
    const { scan, text, index: resume } = cursor;
    if (scan.reread > 4 * scan.source.text.length) return undefined;
    const call: MacroCall = { ...firstAttempt, argumentError: undefined };
    let asText: Statement[] = [];
    cursor.index = index;
    try {
      call.args = cursor.withStrings('1.6', () => this.#values(call));
      if (call.argumentError) throw call.argumentError;
      const written = new Cursor(scan, text.slice(index, cursor.index), cursor.base + index);
      if (!hasBody && !firstAttempt.args) asText = cursor.withStrings('1.7', () => this.scanStatements(written));
    } catch (error) {
      if (!isSyntaxError(error)) throw error;
      scan.reread += cursor.index - index;
      cursor.index = resume;
      return undefined;
    }
    if (hasBody) call.body = this.#body(`@${call.name}`, call.offset);
    call.text = text.slice(start, cursor.index);
    if (asText.length === 0) return call;
    const name: Statement = { type: 'text', text: text.slice(start, index) };
    return {
      type: 'if',
      branches: [
        { condition: isMacro(call), body: [call] },
        { condition: undefined, body: [name, ...asText] },
      ],
    };
  }

  #values(call: MacroCall): Expression[] {
    const { cursor } = this;
    return this.#header(() =>
      this.#list((): Expression => {
        const { offset } = cursor;
        const word = cursor.take(BARE_WORD);
        if (word === undefined) return this.expressions.term();
        call.argumentError ??= cursor.error(`"${word}" is not a value: put it in quotes, or write $${word}`, offset);
        return { type: 'constant', value: null };
      }),
    );
  }

  #arguments(call: MacroCall): void {
    const { cursor } = this;
    const { index, scan } = cursor;
    try {
      call.args = this.#values(call);
    } catch (error) {
      // Unlimited backtracking would make scanning quadratic.
      scan.backtracked += cursor.index - index;
      if (!isSyntaxError(error) || scan.backtracked > 4 * scan.source.text.length) throw error;
      call.argumentError = error;
      cursor.index = index;
    }
  }

  #header<T>(read: () => T): T {
    this.cursor.expect('(');
    const content = this.cursor.withEitherStrings(() => {
      const inside = read();
      this.cursor.expect(')');
      return inside;
    });
    this.cursor.skipLineEnd();
    return content;
  }

  /** Reads items up to the closing parenthesis, separated by spaces or commas. */
  #list<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (this.cursor.take(SEPARATORS); this.cursor.character !== ')'; this.cursor.take(SEPARATORS)) {
      items.push(readItem());
    }
    return items;
  }

  #terms(): Expression[] {
    return this.#header(() => this.#list(() => this.expressions.term()));
  }

  #name(): string {
    const { name, steps, text, offset } = this.expressions.reference();
    if (steps.length > 0) throw this.cursor.error(`expected a plain name but found ${text}`, offset);
    return name;
  }

  #part(name: string, offset: number): ScannedBlock & { blockEnd: BlockEnd } {
    const { body, blockEnd } = this.cursor.nested(this.scanBlock);
    if (!blockEnd) {
      this.cursor.unbalanced(`this #${name} has no #end`, offset);
      return { body, blockEnd: { name: 'end', offset: this.cursor.offset, index: this.cursor.index } };
    }
    if (blockEnd.name !== 'end' && name !== 'if') {
      this.cursor.unbalanced(`#${blockEnd.name} cannot stand here: the open block is a #${name}`, blockEnd.offset);
    }
    return { body, blockEnd };
  }

  #body(name: string, offset: number): Statement[] {
    return this.#part(name, offset).body;
  }

  #assignment(offset: number): Statement {
    const target = this.expressions.reference();
    if (target.steps.at(-1)?.type === 'method') throw this.cursor.error('a method call cannot be set', target.offset);
    this.cursor.expect('=');
    return { type: 'set', target, value: this.expressions.expression(), offset };
  }

  #conditional(offset: number): Statement {
    const branches: IfBranch[] = [];
    for (let opener = 'if'; opener !== 'end';) {
      const condition = opener === 'else' ? undefined : this.#header(() => this.expressions.expression());
      const { body, blockEnd } = this.#part('if', offset);
      if (!condition && blockEnd.name !== 'end')
        this.cursor.unbalanced(`#${blockEnd.name} follows #else`, blockEnd.offset);
      branches.push({ condition, body });
      opener = blockEnd.name;
    }
    return { type: 'if', branches };
  }

  #loop(offset: number): Statement {
    const header = this.#header(() => {
      const name = this.#name();
      this.cursor.skipSpace();
      if (!this.cursor.take(IN)) throw this.cursor.unexpected('"in"');
      return { name, items: this.expressions.term() };
    });
    return { type: 'foreach', ...header, body: this.#body('foreach', offset), offset };
  }

  #macro(offset: number): Statement[] {
    const { cursor } = this;
    const macro: MacroDefinition = { name: '', parameters: [], body: [] };
    try {
      this.#header(() => {
        cursor.skipSpace();
        macro.name = cursor.take(MACRO_NAME)?.replace(/["']/g, '') ?? '';
        if (!macro.name) throw cursor.unexpected("the macro's name");
        macro.parameters = this.#list(() => this.#name());
      });
      macro.body = this.#body('macro', offset);
    } catch (error) {
      // A broken macro still counts as defined, so that `check` does not blame its callers.
      if (macro.name && cursor.report) cursor.scan.macros.push(macro);
      throw error;
    }
    cursor.scan.macros.push(macro);
    return [];
  }

  #literal(offset: number): Statement {
    this.#terms();
    const start = this.cursor.index;
    const ignored = this.cursor.report?.ignored;
    const countBefore = ignored?.length ?? 0;
    const { blockEnd } = this.#part('literal', offset);
    // #literal prints the comments in it.
    ignored?.splice(countBefore);
    return { type: 'text', text: this.cursor.text.slice(start, blockEnd.index) };
  }
}
