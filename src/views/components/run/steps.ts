import type { Pending } from '../../maybe-promise.js';
import type { Component, Step } from './model.js';

/** Runs steps in order. The continuation uses `bind`, because a closure in the loop would allocate on every step. */
export function runSteps(steps: readonly Step[], owner: Component, first = 0): Pending {
  const { writer } = owner.run;
  for (let index = first; index < steps.length; index++) {
    const step = steps[index] as Step;
    if (typeof step !== 'function') writer.output.write(step);
    else {
      const pending = step(owner);
      if (pending) return pending.then(runSteps.bind(undefined, steps, owner, index + 1));
    }
  }
  return undefined;
}
