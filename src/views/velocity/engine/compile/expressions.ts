import { Markup } from '../../../escaping/markup.js';
import { PLAIN, type EscapeContext } from '../../../escaping/escape-context.js';
import { isOrdinaryName, peekCode } from '../../../../java/values/guard.js';
import {
  literalText,
  type Expression,
  type Operation,
  type Reference,
  type Statement,
  type ReferenceStep,
} from '../syntax.js';
import { awaited, quoted, type CompileFrame, type Program } from './program.js';

const LOOP_FIELDS = new Map([
  ['velocityCount', 'count'],
  ['velocityHasNext', 'hasNext'],
  ['foreach', 'status'],
]);
const COUNTING_MEMBERS = new Set(['size', 'length', 'indexOf', 'lastIndexOf']);
const ARITHMETIC = new Set(['+', '-', '*', '/', '%']);

const referenceText = (expression: Expression): string =>
  quoted(expression.type === 'reference' ? expression.text : '');

/** Turns expressions into JavaScript expressions, none of which gives undefined. */
export class ExpressionCompiler {
  constructor(
    private readonly program: Program,
    private readonly frame: CompileFrame,
    private readonly compileBody: (body: Statement[], escapeContext: EscapeContext, repeats: boolean) => string,
  ) {}

  get isHot(): boolean {
    return this.frame.repeats || this.frame.loops.length > 0;
  }

  value(expression: Expression): string {
    switch (expression.type) {
      case 'reference':
        return this.path(expression, expression.steps);
      case 'constant': {
        const { value } = expression;
        return typeof value === 'number' || typeof value === 'boolean' ? `(${value})` : this.program.constant(value);
      }
      case 'string': {
        const text = literalText(expression);
        if (text !== undefined) return this.program.constant(new Markup(text));
        const body = this.compileBody(expression.body, PLAIN, this.isHot);
        return awaited(`(at=${expression.offset},r.interpolate(${body}))`);
      }
      case 'list':
        return `templateList(${this.list(expression.items)})`;
      case 'range':
        return `v.range(${this.value(expression.first)},${this.#withErrorOffset(expression.offset, expression.last)})`;
      case 'map':
        return `makeMap([${expression.entries.map((entry) => this.list(entry)).join()}])`;
      case 'group':
        return this.value(expression.operand);
      case 'not':
        return this.condition(expression);
      case 'operation':
        return this.#operation(expression);
    }
  }

  /** Like `value`, but a block stays a block, to be run where it is printed. */
  lazyValue(expression: Expression): string {
    if (expression.type !== 'reference' || expression.steps.length > 0) return this.value(expression);
    return this.#variable(expression, `r.get(${quoted(expression.name)})`);
  }

  /** Reads a reference for a null test, where an unset name is allowed even with strict references. */
  optionalValue(reference: Reference): string {
    if (reference.steps.length > 0) return this.value(reference);
    return this.#variable(reference, `r.get(${quoted(reference.name)},true)`);
  }

  list(items: Expression[]): string {
    return `[${items.map((item) => this.value(item)).join()}]`;
  }

  /** A reference is true unless it is null or false. Arithmetic, and every literal except `true`, is false. */
  condition(expression: Expression): string {
    switch (expression.type) {
      case 'reference':
        return `((t=${this.optionalValue(expression)})!==null&&t!==false)`;
      case 'group':
        return this.condition(expression.operand);
      case 'not':
        return `(!${this.condition(expression.operand)})`;
      case 'operation':
        return ARITHMETIC.has(expression.operator) ? 'false' : this.#operation(expression);
      default:
        return String(expression.type === 'constant' && expression.value === true);
    }
  }

  /** The value of a reference's name followed by `steps`. */
  path(reference: Reference, steps: ReferenceStep[]): string {
    const root = this.#variable(reference, `r.value(${quoted(reference.name)})`);
    if (steps.length === 0) return root;
    return `(t=${root},${steps.map((step) => `at=${step.offset},t=${this.#step(step)}`).join()})`;
  }

  /** Whether every number in `expression` is a literal or a count, so that integer division is intended. */
  isTemplateNumber(expression: Expression): boolean {
    switch (expression.type) {
      case 'reference': {
        const last = expression.steps.at(-1);
        if (last && last.type !== 'index' && COUNTING_MEMBERS.has(last.name)) return true;
        return this.program.templateNumbers.has(expression.name);
      }
      case 'operation':
        return this.isTemplateNumber(expression.left) && this.isTemplateNumber(expression.right);
      case 'group':
        return this.isTemplateNumber(expression.operand);
      case 'list':
        return expression.items.every((item) => this.isTemplateNumber(item));
      default:
        return expression.type !== 'map';
    }
  }

  #variable({ name, offset }: Reference, lookUp: string): string {
    const { loops } = this.frame;
    const field = LOOP_FIELDS.get(name);
    if (field && loops.length > 0 && loops.at(-1) !== name) return `loop${loops.length - 1}.${field}`;
    return loops.includes(name) ? `loop${loops.lastIndexOf(name)}.item` : awaited(`(at=${offset},${lookUp})`);
  }

  /** Evaluates `expression`, then sets `offset` as the position of any error that follows. */
  #withErrorOffset(offset: number, expression: Expression): string {
    return `(t=${this.value(expression)},at=${offset},t)`;
  }

  /** Applies one property, index or method step to `t`. */
  #step(step: ReferenceStep): string {
    if (step.type === 'index') {
      return `t===null?v.missing(t,"items"):${awaited(`v.index(t,${this.#withErrorOffset(step.offset, step.key)})`)}`;
    }
    const name = quoted(step.name);
    if (step.type === 'method') {
      const args = `(t=${this.list(step.args)},at=${step.offset},t)`;
      return `t===null?v.missing(t,"methods"):${awaited(`v.call(t,${name},${args})`)}`;
    }
    if (!this.isHot || !isOrdinaryName(step.name)) return awaited(`v.property(t,${name})`);
    // A string or a number in an object literal needs no guard, and reading it here is many times faster.
    const peek = `u=${peekCode(step.name)}`;
    return `(${peek},typeof u==="string"||typeof u==="number"?u:${awaited(`v.property(t,${name},u)`)})`;
  }

  #operation(operation: Operation): string {
    const { operator, left, right, offset } = operation;
    if (operator === '&&' || operator === '||') return `(${this.condition(left)}${operator}${this.condition(right)})`;
    const a = this.value(left);
    const b = this.#withErrorOffset(offset, right);
    switch (operator) {
      case '==':
        return `equal(${a},${b})`;
      case '!=':
        return `(!equal(${a},${b}))`;
      case '+':
        return `v.add(${a},${b},${referenceText(left)},${referenceText(right)})`;
      case '%':
        return `remainder(${a},${b})`;
      case '/':
        if (this.isTemplateNumber(operation)) return `arithmetic("/",${a},${b})`;
        return `v.divideExternal(${a},${b},${this.program.constant({ source: this.program.source, offset })})`;
      case '-':
      case '*':
        return `arithmetic("${operator}",${a},${b})`;
      default:
        return `(ordered(${a})${operator}ordered(${b}))`;
    }
  }
}
