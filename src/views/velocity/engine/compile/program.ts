import type { EscapeContext } from '../../../escaping/escape-context.js';
import type { Source } from '../../../../errors/source.js';
import { numberText } from '../../../../java/values/numbers.js';
import { templateList } from '../../../../java/values/plain.js';
import { locateError } from '../run/calls.js';
import { arithmetic, equal, makeMap, ordered, remainder } from '../run/operators.js';
import type { VelocitySettings } from '../host.js';

/** What generated code may call by name. */
const LIBRARY = { arithmetic, equal, locateError, makeMap, numberText, ordered, remainder, templateList };

/** The only way in which a template's own text enters generated code. */
export const quoted = (text: string): string => JSON.stringify(text);

/** Waits for the value of `code` if it is a promise. */
export const awaited = (code: string): string => `((t=${code})instanceof Promise?yield t:t)`;

/** Waits for `code`, which gives a Pending. */
export const awaitedStatement = (code: string): string => `if((t=${code})!==undefined)yield t;`;

/** The compiler's state within one generated function. */
export interface CompileFrame {
  /** The escape context that the output is expected to be at. Generated code checks this, so a wrong guess only costs time. */
  escapeContext: EscapeContext;
  /** The variables of the enclosing loops, outermost first. Loop `n` is held in the local `loop<n>`. */
  readonly loops: string[];
  /** Whether the function may run many times in a request, which makes longer, faster code worth it. */
  readonly repeats: boolean;
}

/**
 * The JavaScript of one template. In its functions `r` is the Runtime, `v` its Values, `w` the Output, `k` holds
 * constants, `at` is the offset to blame for a failure, and `t`, `u` and `value` are scratch.
 */
export class Program {
  /** Variables known, at this point of compilation, to hold numbers from the template and not from JavaScript. */
  readonly templateNumbers = new Set(['velocityCount', 'foreach']);
  readonly #constants: unknown[] = [];
  readonly #bound = new Map<unknown, string>();
  readonly #declarations: string[] = [];

  constructor(
    readonly source: Source,
    readonly settings: VelocitySettings,
    readonly initialContext: EscapeContext,
  ) {}

  constant(value: unknown): string {
    return `k[${this.#constants.push(value) - 1}]`;
  }

  /** A constant with a name of its own, which lets the JavaScript engine inline a call to it. */
  bind(value: unknown): string {
    let name = this.#bound.get(value);
    if (name === undefined) {
      this.#bound.set(value, (name = `bound${this.#bound.size}`));
      this.#declarations.push(`const ${name}=${this.constant(value)};`);
    }
    return name;
  }

  /** Declares a CompiledBody and returns its name. */
  declare(statements: string): string {
    const name = `body${this.#declarations.length}`;
    const guarded = `try{${statements}r.budget.checkSize(w.text)}catch(e){throw locateError(e,source,at)}`;
    this.#declarations.push(`function*${name}(r,w){const v=r.values;let t,u,value,at=0;${guarded}}`);
    return name;
  }

  /** Runs the declarations and gives the value of `result`. */
  link(result: string): unknown {
    const code = `"use strict";const{${Object.keys(LIBRARY).join()}}=library;${this.#declarations.join('\n')}`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- template text is in it only by way of `quoted`
    const load = new Function('library', 'source', 'k', `${code}\nreturn ${result}`) as (...args: unknown[]) => unknown;
    return load(LIBRARY, this.source, this.#constants);
  }
}
