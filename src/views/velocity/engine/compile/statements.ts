import { Markup } from '../../../escaping/markup.js';
import type { EscapeContext } from '../../../escaping/escape-context.js';
import type { CallSite } from '../run/calls.js';
import type { Assignment, IfBranch, Expression, ForeachLoop, MacroCall, Statement } from '../syntax.js';
import { looksLikeCall } from '../syntax.js';
import { ExpressionCompiler } from './expressions.js';
import { PrintCompiler } from './printing.js';
import { awaitedStatement, quoted, Program, type CompileFrame } from './program.js';
import type { Source } from '../../../../errors/source.js';
import type { CompiledBody, Macro, Template } from '../run/body.js';
import { scanVelocity } from '../scan/template.js';
import type { VelocitySettings } from '../host.js';

const MAX_FOLDED_LENGTH = 200;

function shortText(statement: Statement | undefined): string | undefined {
  return statement?.type === 'text' && statement.text.length <= MAX_FOLDED_LENGTH ? statement.text : undefined;
}

function surround(before: string, body: Statement[], after: string): Statement[] {
  const joined: Statement[] = [];
  for (const statement of [{ type: 'text', text: before } as const, ...body, { type: 'text', text: after } as const]) {
    const last = joined.at(-1);
    if (last?.type === 'text' && statement.type === 'text') {
      joined[joined.length - 1] = { type: 'text', text: last.text + statement.text };
    } else joined.push(statement);
  }
  return joined;
}

/**
 * Copies the text on either side of an `#if` into its branches. `<tr class="#if($x)a#{else}b#end">` then appends one
 * string instead of three, and joining strings is most of what rendering costs.
 */
function foldTextIntoBranches(body: Statement[]): Statement[] {
  const folded: Statement[] = [];
  for (let index = 0; index < body.length; index++) {
    const statement = body[index] as Statement;
    if (statement.type !== 'if') {
      folded.push(statement);
      continue;
    }
    const before = shortText(folded.at(-1));
    const after = shortText(body[index + 1]);
    if (before !== undefined) folded.pop();
    if (after !== undefined) index++;
    const otherwise: IfBranch[] = statement.branches.at(-1)?.condition ? [{ condition: undefined, body: [] }] : [];
    const branches = [...statement.branches, ...otherwise].map((branch) => ({
      condition: branch.condition,
      body: surround(before ?? '', branch.body, after ?? ''),
    }));
    folded.push({ type: 'if', branches });
  }
  return folded;
}

/** V8 takes more than linear time to compile one long function, so long code is cut into several. */
const MAX_CHUNK_LENGTH = 30_000;
/** Wraps `code` in a generator. The result is what `code` returns, or undefined after a `#break`. */
const inOwnFunction = (code: string): string => `(yield*(function*(){let t,u,value;do{${code}}while(false)})())`;

/** Compiles `body` to a function of its own, expected to start at `escapeContext`, and returns that function's name. */
export function compileBody(
  program: Program,
  body: Statement[],
  escapeContext: EscapeContext,
  repeats: boolean,
): string {
  return program.declare(new StatementCompiler(program, { escapeContext, loops: [], repeats }).all(body));
}

class StatementCompiler {
  readonly #expressions: ExpressionCompiler;
  readonly #printing: PrintCompiler;
  #openConditions = 0;

  constructor(
    private readonly program: Program,
    private readonly frame: CompileFrame,
  ) {
    this.#expressions = new ExpressionCompiler(program, frame, (...args) => compileBody(program, ...args));
    this.#printing = new PrintCompiler(program, frame, this.#expressions);
  }

  all(body: Statement[]): string {
    let code = '';
    let run = '';
    for (const statement of this.#expressions.isHot ? foldTextIntoBranches(body) : body) {
      const next = this.#one(statement);
      if (run.length > MAX_CHUNK_LENGTH) {
        code += `if(!${inOwnFunction(`${run}return true`)})${this.#break}`;
        run = '';
      }
      run += next;
    }
    return code + run;
  }

  get #break(): string {
    return this.frame.loops.length > 0 ? 'break;' : 'return;';
  }

  #one(statement: Statement): string {
    switch (statement.type) {
      case 'text':
        return this.#printing.text(statement.text);
      case 'print':
        return this.#printing.reference(statement);
      case 'macroEscape': {
        const { name, ifMacro, otherwise } = statement;
        return `w.writeText(r.calls.macroNamed(${quoted(name)})?${quoted(ifMacro)}:${quoted(otherwise)});`;
      }
      case 'set':
        return this.#assignment(statement);
      case 'if':
        return this.#conditional(statement.branches);
      case 'foreach':
        return this.#loop(statement);
      case 'call':
        return this.#call(statement);
      case 'define':
        return `at=${statement.offset};r.define(${quoted(statement.name)},${this.#block(statement.body)});`;
      case 'parse':
      case 'include':
        return (
          this.#with(statement.argument, statement.offset) + awaitedStatement(`r.calls.load("${statement.type}",w,t)`)
        );
      case 'evaluate':
        return this.#with(statement.argument, statement.offset) + awaitedStatement('r.calls.evaluate(w,t)');
      case 'break':
        if (statement.scope) return `${this.#with(statement.scope, statement.offset)}r.breakOut(t);`;
        return this.#break;
      case 'stop':
        return 'r.stop();';
    }
  }

  /** Puts a directive's argument in `t`, and sets the directive as the position of any error that follows. */
  #with(argument: Expression, offset: number): string {
    return `t=${this.#expressions.value(argument)};at=${offset};`;
  }

  #block(body: Statement[]): string {
    return compileBody(this.program, body, this.program.initialContext, this.#expressions.isHot);
  }

  #trackNumberOrigin(name: string, value: Expression): void {
    if (this.#expressions.isTemplateNumber(value)) this.program.templateNumbers.add(name);
    else this.program.templateNumbers.delete(name);
  }

  #assignment({ target, value, offset }: Assignment): string {
    const { setNullAllowed, strictReferences } = this.program.settings;
    const condition = setNullAllowed || strictReferences ? '' : 'if(value!==null)';
    const last = target.steps.at(-1);
    const computed = last ? this.#expressions.value(value) : this.#expressions.lazyValue(value);
    let store = `at=${offset};r.set(${quoted(target.name)},value)`;
    if (last) {
      const owner = this.#expressions.path(target, target.steps.slice(0, -1));
      const key = last.type === 'index' ? this.#expressions.value(last.key) : quoted(last.name);
      store = `v.${last.type === 'index' ? 'setIndex' : 'setProperty'}(${owner},${key},(at=${last.offset},value))`;
    } else this.#trackNumberOrigin(target.name, value);
    return `value=${computed};${condition}{${store}}`;
  }

  /** A labelled block keeps a long run of `#elseif` flat, where `else if` would nest. */
  #conditional(branches: IfBranch[]): string {
    const label = `branches${this.#openConditions++}`;
    const start = this.frame.escapeContext;
    let end: EscapeContext | undefined;
    let code = '';
    let run = '';
    for (const { condition, body } of branches) {
      if (run.length > MAX_CHUNK_LENGTH) {
        const isTaken = inOwnFunction(`${label}:{${run}return false}return true`);
        code += `if((t=${isTaken})===undefined)${this.#break}if(t)break ${label};`;
        run = '';
      }
      this.frame.escapeContext = start;
      run += `if(${condition ? this.#expressions.condition(condition) : 'true'}){${this.all(body)}break ${label}}`;
      end ??= this.frame.escapeContext;
    }
    this.frame.escapeContext = end ?? start;
    this.#openConditions--;
    return `${label}:{${code}${run}}`;
  }

  #loop({ name, items, body, offset }: ForeachLoop): string {
    const loop = `loop${this.frame.loops.length}`;
    const list = items.type === 'list' ? this.#expressions.list(items.items) : this.#expressions.value(items);
    const enter = `t=${list};at=${offset};const ${loop}=r.enterLoop(${quoted(name)},t);`;
    this.#trackNumberOrigin(name, items);
    this.frame.loops.push(name);
    const awaitItem = `if((t=${loop}.item)!==null&&typeof t.then==="function")${loop}.item=yield t;`;
    const turns = `while(at=${offset},r.nextIteration(${loop},w)){${awaitItem}${this.all(body)}}`;
    this.frame.loops.pop();
    return `{${enter}try{${turns}}catch(e){r.catchBreak(e,${loop})}r.scope=${loop}.parent}`;
  }

  #call(node: MacroCall): string {
    const { name, args, body, text, argumentError, offset } = node;
    const { source } = this.program;
    const site: CallSite = {
      name,
      argumentError,
      place: looksLikeCall(node, source) ? { source, offset } : undefined,
      hasParentheses: args !== undefined || argumentError !== undefined,
      argumentTexts: (args ?? []).map((argument) => (argument.type === 'reference' ? argument.text : undefined)),
      // Without arguments this is probably a colour or an anchor, so its text advances the escape context.
      text: args ? new Markup(text) : this.#printing.markup(text),
    };
    const constant = this.program.constant(site);
    const values = `(t=[${(args ?? []).map((argument) => this.#expressions.lazyValue(argument)).join()}],at=${offset},t)`;
    const call = awaitedStatement(`r.calls.macro(t,${constant},w,${values}${body ? `,${this.#block(body)}` : ''})`);
    return `at=${offset};if((t=r.calls.find(${constant},w))!==undefined){${call}}`;
  }
}

/** Compiles for output that starts at `initialContext`. The result is correct in any escape context, and fastest at that one. */
export function compileTemplate(source: Source, settings: VelocitySettings, initialContext: EscapeContext): Template {
  const tree = scanVelocity(source, settings.limits);
  const program = new Program(source, settings, initialContext);
  const macroNames = tree.macros.map(({ body }) => compileBody(program, body, initialContext, true));
  const mainName = compileBody(program, tree.body, initialContext, false);
  const [body, ...macroBodies] = program.link(`[${[mainName, ...macroNames].join()}]`) as [
    CompiledBody,
    ...CompiledBody[],
  ];
  const macros = new Map<string, Macro>();
  tree.macros.forEach(({ name, parameters }, index) => {
    if (!macros.has(name)) macros.set(name, { parameters, body: macroBodies[index] as CompiledBody });
  });
  return { body, macros };
}
