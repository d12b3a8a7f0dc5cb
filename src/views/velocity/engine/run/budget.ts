import { SiteError } from '../../../../errors/site-error.js';
import type { TemplateLimits } from '../host.js';

/** One entry in the stack of running macros and templates. */
export interface CallFrame {
  readonly parent: CallFrame | undefined;
  readonly kind: 'macro' | 'include';
  readonly name: string;
  /** The nesting depth of macros and of includes, counting this frame. */
  readonly macro: number;
  readonly include: number;
}

/** Describes the recursion that ends at `call`, such as `a.vm -> b.vm -> a.vm`. */
function cycleEndingAt(call: CallFrame): string | undefined {
  const names = [call.name];
  for (let caller = call.parent; caller; caller = caller.parent) {
    names.unshift(caller.name);
    if (caller.name === call.name) return names.join(' -> ');
  }
  return undefined;
}

/** Enforces the template limits for one request. */
export class Budget {
  #iterationsLeft: number;

  constructor(private readonly limits: TemplateLimits) {
    this.#iterationsLeft = limits.loopTurns;
  }

  countIteration(): void {
    if (--this.#iterationsLeft >= 0) return;
    throw new SiteError('too-many-turns', `loops and calls passed the limit of ${this.limits.loopTurns} turns`);
  }

  checkItems(count: number): void {
    if (count <= this.limits.loopTurns) return;
    throw new SiteError('too-many-turns', `there are more items than the limit of ${this.limits.loopTurns} turns`);
  }

  checkSize(text: string): void {
    if (text.length <= this.limits.outputSize) return;
    throw new SiteError('output-too-large', `output passed the limit of ${this.limits.outputSize} characters`);
  }

  enter(parent: CallFrame | undefined, kind: CallFrame['kind'], name: string): CallFrame {
    const macro = (parent?.macro ?? 0) + Number(kind === 'macro');
    const include = (parent?.include ?? 0) + Number(kind === 'include');
    const call = { parent, kind, name, macro, include };
    const limit = kind === 'macro' ? this.limits.macroDepth : this.limits.includeDepth;
    if (call[kind] > limit) {
      const cycle = cycleEndingAt(call);
      const message = `${kind}s are nested deeper than the limit of ${limit}${cycle ? `: ${cycle}` : ''}`;
      throw new SiteError(`${kind}-too-deep`, message);
    }
    this.countIteration();
    return call;
  }
}
