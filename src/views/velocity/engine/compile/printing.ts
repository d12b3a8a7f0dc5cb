import { Markup } from '../../../escaping/markup.js';
import type { PrintSite } from '../run/runtime.js';
import type { Print } from '../syntax.js';
import type { ExpressionCompiler } from './expressions.js';
import { awaitedStatement, quoted, type CompileFrame, type Program } from './program.js';

/** Compiles text and printed references. It tracks the escape context, to choose each escaper at compile time. */
export class PrintCompiler {
  constructor(
    private readonly program: Program,
    private readonly frame: CompileFrame,
    private readonly expressions: ExpressionCompiler,
  ) {}

  /** The author's text, ready to be appended in the expected escape context. */
  markup(text: string): Markup {
    const from = this.frame.escapeContext;
    this.frame.escapeContext = from.after(text);
    return new Markup(text, undefined, from.id, this.frame.escapeContext.id);
  }

  text(text: string): string {
    if (text === '') return '';
    const { awaitsValue } = this.frame.escapeContext;
    const markup = this.markup(text);
    const write = `w.write(${this.program.constant(markup)});`;
    if (!this.expressions.isHot || awaitsValue) return write;
    const move = markup.to === markup.from ? '' : `w.contextId=${markup.to};`;
    return `if(w.contextId===${markup.from}){w.text+=${quoted(text)};${move}}else ${write}`;
  }

  reference({ reference, backslashes, offset }: Print): string {
    const { name, text, quiet } = reference;
    const half = '\\'.repeat(backslashes >> 1);
    if (backslashes % 2 === 1) {
      const value = this.expressions.optionalValue(reference);
      return `w.writeText(${value}===null?${quoted(`${half}\\${text}`)}:${quoted(half + text)});`;
    }
    const { source } = this.program;
    const site: PrintSite = { source, offset, text, quiet, name: text === `$${name}` ? name : undefined };
    const value = `t=${this.expressions.lazyValue(reference)};`;
    const prefix = half && `w.writeText(t===null?${quoted(half + half)}:${quoted(half)});`;
    const general = `at=${offset};${awaitedStatement(`r.print(w,t,${this.program.constant(site)})`)}`;
    const shortcuts = this.expressions.isHot ? this.#shortcuts() : '';
    const { escapeContext } = this.frame;
    this.frame.escapeContext = escapeContext.after(escapeContext.escaper.escape('x'));
    return `${value}${prefix}${shortcuts}{${general}}`;
  }

  /** Fast paths for strings and numbers, used where printing them cannot change the escape context. */
  #shortcuts(): string {
    const { escapeContext } = this.frame;
    const when = (type: string, then: string): string =>
      `if(typeof t==="${type}"&&w.contextId===${escapeContext.id})${then};else `;
    const { escape, movedBy } = escapeContext.escaper;
    const string = movedBy ? '' : when('string', `w.printEscaped(t,${this.program.bind(escape)}(t))`);
    const staysAfterNumber =
      escapeContext.after('-1.5') === escapeContext && escapeContext.after('1') === escapeContext;
    return string + (staysAfterNumber ? when('number', 'w.text+=numberText(t)') : '');
  }
}
