import type { EscapeContext } from '../../../escaping/escape-context.js';
import type { Markup } from '../../../escaping/markup.js';
import type { Output } from '../../../escaping/output.js';
import type { MaybePromise, Pending } from '../../../maybe-promise.js';
import { admit } from '../../../../java/values/guard.js';
import type { TemplateHost, VelocitySettings } from '../host.js';
import type { Budget, CallFrame } from './budget.js';
import type { LoopStatus, Scope } from './scope.js';

type Run = Generator<unknown, void, unknown>;

/** Compiled statements, as a generator that yields each promise it has to wait for. */
export type CompiledBody = (runtime: BodyRunner, output: Output) => Run;

/** The part of Runtime that macro calls and includes need. Generated code, which is untyped, uses all of Runtime. */
export interface BodyRunner {
  readonly host: TemplateHost;
  readonly settings: VelocitySettings;
  readonly budget: Budget;
  readonly scope: Scope | undefined;
  readonly call: CallFrame | undefined;
  /** The value of a loop variable or macro parameter, or MISSING. */
  local(name: string): unknown;
  run(body: CompiledBody, output: Output, scope: Scope | undefined, call: CallFrame | undefined): Pending;
  capture(write: (output: Output) => Pending, context: EscapeContext): MaybePromise<Markup>;
}

export interface Macro {
  readonly parameters: readonly string[];
  readonly body: CompiledBody;
}

export interface Template {
  readonly body: CompiledBody;
  readonly macros: ReadonlyMap<string, Macro>;
}

export const BODY_CONTENT = 'bodyContent';

/** What `#define` and `$bodyContent` hold: statements that run each time they are used. */
export class DeferredBlock {
  readonly #body: CompiledBody;
  /** For `$bodyContent`: the caller's own `$bodyContent`, which is restored while the block runs. */
  readonly #outer: unknown;

  constructor(body: CompiledBody, outer?: unknown) {
    this.#body = body;
    this.#outer = outer;
  }

  /** Static, because a template can reach any member of an instance. */
  static open(block: DeferredBlock): { body: CompiledBody; outer: unknown } {
    return { body: block.#body, outer: block.#outer };
  }
}

/** Thrown to unwind the stack for `#stop`, or for a `#break` that names a loop. */
export class ControlSignal extends Error {
  constructor(readonly loop?: LoopStatus) {
    super(loop ? '#break' : '#stop');
  }
}

/** Runs synchronously, and returns a promise only if the generator yields one. */
export function runGenerator(run: Run): Pending {
  const step = run.next();
  return step.done ? undefined : resume(run, step.value);
}

async function resume(run: Run, first: unknown): Promise<void> {
  let step: IteratorResult<unknown, void> = { value: first };
  while (!step.done) {
    let value: unknown;
    try {
      value = await step.value;
    } catch (error) {
      step = run.throw(error);
      continue;
    }
    step = run.next(admit(value));
  }
}
