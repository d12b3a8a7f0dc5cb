import type { Markup } from '../../../escaping/markup.js';
import { Output } from '../../../escaping/output.js';
import { escapeContextById, PLAIN, type EscapeContext } from '../../../escaping/escape-context.js';
import { awaitable, finallyDo, type MaybePromise, type Pending } from '../../../maybe-promise.js';
import { SiteError } from '../../../../errors/site-error.js';
import type { Place } from '../../../../errors/source.js';
import { admit, MISSING } from '../../../../java/values/guard.js';
import { itemsOf } from '../../../../java/values/iteration.js';
import { isNumeric } from '../../../../java/values/numbers.js';
import { printableAt, textOf } from '../../../../java/values/text.js';
import type { TemplateHost, VelocitySettings } from '../host.js';
import {
  DeferredBlock,
  BODY_CONTENT,
  runGenerator,
  ControlSignal,
  type CompiledBody,
  type BodyRunner,
} from './body.js';
import { Budget, type CallFrame } from './budget.js';
import { Calls, type Compiler } from './calls.js';
import { isPrintable } from './operators.js';
import { Loop, MacroParameters, type Scope } from './scope.js';
import { Values } from './values.js';

/** A reference that is printed, and what to print when it has no value. */
export interface PrintSite extends Place {
  /** Set when the reference is written as `$name` and nothing more. */
  readonly name: string | undefined;
  readonly text: string;
  readonly quiet: boolean;
}

/** A `#define` block may use itself this often; after that it has no value. */
const MAX_BLOCK_DEPTH = 2;

/** The state of one request's templates, and what compiled code calls to read variables, loop and print. */
export class Runtime implements BodyRunner {
  scope: Scope | undefined;
  call: CallFrame | undefined;
  readonly budget: Budget;
  readonly values: Values;
  readonly calls: Calls;
  readonly #runningBlocks: DeferredBlock[] = [];

  constructor(
    readonly host: TemplateHost,
    readonly settings: VelocitySettings,
    compiler: Compiler,
  ) {
    this.budget = new Budget(settings.limits);
    this.values = new Values(host, this.budget, settings.strictReferences);
    this.calls = new Calls(this, compiler);
  }

  /** With `optional`, a name that was never set is null even in strict mode. */
  get(name: string, optional = false): unknown {
    const local = this.local(name);
    if (local !== MISSING) return local;
    const value = this.host.get(name);
    if (value === undefined && this.settings.strictReferences && !optional) {
      throw new SiteError('unresolved-reference', `$${name} has not been set`);
    }
    return awaitable(admit(value));
  }

  /** Like `get`, but a block is run for its text. */
  value(name: string): unknown {
    const value = this.get(name);
    return value instanceof DeferredBlock ? this.capture((output) => this.#runBlock(value, output), PLAIN) : value;
  }

  local(name: string): unknown {
    for (let scope = this.scope; scope; scope = scope.parent) {
      const value = scope.read(name);
      if (value !== MISSING) return value;
    }
    return MISSING;
  }

  set(name: string, value: unknown): void {
    for (let scope = this.scope; scope; scope = scope.parent) if (scope.write(name, value)) return;
    this.host.set(name, value);
  }

  define(name: string, body: CompiledBody): void {
    this.set(name, new DeferredBlock(body));
  }

  print(output: Output, value: unknown, site: PrintSite): Pending {
    if (typeof value === 'string') output.print(value);
    else if (isPrintable(value)) this.calls.print(output, value);
    else if (value === null) this.#printUnresolved(output, site);
    else if (isNumeric(value) || typeof value === 'boolean') output.writeText(textOf(value));
    else if (value instanceof DeferredBlock) {
      if (this.#mayRun(value)) return this.#runBlock(value, output);
      output.writeText(site.text);
    } else this.calls.print(output, printableAt(output.contextId, value));
    this.budget.checkSize(output.text);
    return undefined;
  }

  #printUnresolved(output: Output, site: PrintSite): void {
    if (site.quiet) return output.printNothing();
    const message = `${site.text} has no value`;
    if (this.settings.strictReferences) throw new SiteError('unresolved-reference', message);
    this.host.warn?.('unresolved-reference', message, site, escapeContextById(output.contextId).isInScript);
    output.writeText((site.name !== undefined && this.#argumentText(site.name)) || site.text);
  }

  /** A parameter without a value prints as the reference that was passed for it. */
  #argumentText(name: string): string | undefined {
    let scope = this.scope;
    while (scope && scope.read(name) === MISSING) scope = scope.parent;
    return scope instanceof MacroParameters ? scope.argumentTextOf(name) : undefined;
  }

  #mayRun(block: DeferredBlock): boolean {
    return this.#runningBlocks.filter((running) => running === block).length < MAX_BLOCK_DEPTH;
  }

  #runBlock(block: DeferredBlock, output: Output): Pending {
    if (!this.#mayRun(block)) return undefined;
    this.budget.countIteration();
    const { body, outer } = DeferredBlock.open(block);
    const scope = outer === undefined ? this.scope : new MacroParameters(this.scope, [BODY_CONTENT], [outer]);
    return this.run(body, output, scope, this.call, block);
  }

  /** Runs `body` in the given scope and call frame, and restores the current ones even if it throws. */
  run(
    body: CompiledBody,
    output: Output,
    scope: Scope | undefined,
    call: CallFrame | undefined,
    block?: DeferredBlock,
  ): Pending {
    const { scope: outerScope, call: outerCall } = this;
    const leave = (): void => {
      this.scope = outerScope;
      this.call = outerCall;
      if (block) this.#runningBlocks.pop();
    };
    this.scope = scope;
    this.call = call;
    if (block) this.#runningBlocks.push(block);
    return finallyDo(() => runGenerator(body(this, output)), leave);
  }

  /** Collects what `write` prints, starting in the given escape context. */
  capture(write: (output: Output) => Pending, escapeContext: EscapeContext): MaybePromise<Markup> {
    const output = new Output(escapeContext);
    const pending = write(output);
    return pending ? pending.then(() => output.toMarkup()) : output.toMarkup();
  }

  /** The value of a string in double quotes. */
  interpolate(body: CompiledBody): MaybePromise<Markup> {
    return this.capture((output) => runGenerator(body(this, output)), PLAIN);
  }

  enterLoop(name: string, value: unknown): Loop {
    const items = itemsOf(value, this.settings.limits.loopTurns) ?? [];
    this.budget.checkItems(items.length);
    return (this.scope = new Loop(this.scope, name, items));
  }

  nextIteration(loop: Loop, output: Output): boolean {
    const index = loop.index + 1;
    if (index >= loop.items.length) return false;
    this.budget.countIteration();
    this.budget.checkSize(output.text);
    loop.index = index;
    loop.count = index + 1;
    loop.item = admit(loop.items[index]);
    return true;
  }

  breakOut(loop: unknown): never {
    for (let scope = this.scope; scope; scope = scope.parent) {
      if (scope instanceof Loop && scope.status === loop) throw new ControlSignal(scope.status);
    }
    throw new SiteError('template-failed', '#break takes a running loop, such as $foreach.parent');
  }

  stop(): never {
    throw new ControlSignal();
  }

  /** Rethrows everything except a `#break` that names `loop`. */
  catchBreak(thrown: unknown, loop: Loop): void {
    if (!(thrown instanceof ControlSignal) || thrown.loop !== loop.status) throw thrown;
  }
}
