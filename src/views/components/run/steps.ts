import type { Markup } from '../../../core/escaping/markup.js';
import type { MaybePromise } from '../../../core/maybe-promise.js';
import type { Component } from './component.js';

/** Undefined when the work is done already. */
export type Pending = Promise<void> | undefined;

/** A piece of a template. `owner` is the component whose template it is. */
export type Step = Markup | ((owner: Component) => Pending);

/** A closure in the loop would cost an allocation for each step, waiting or not, so the rest is bound instead. */
export function takeSteps(steps: readonly Step[], owner: Component, first = 0): Pending {
  const { writer } = owner.run;
  for (let index = first; index < steps.length; index++) {
    const step = steps[index] as Step;
    if (typeof step !== 'function') writer.output.write(step);
    else {
      const pending = step(owner);
      if (pending) return pending.then(takeSteps.bind(undefined, steps, owner, index + 1));
    }
  }
  return undefined;
}

/** Continues with a value now, or once it is there. */
export function whenReady<T>(value: MaybePromise<T>, next: (value: T) => Pending | void): Pending {
  return value instanceof Promise ? value.then(next) : (next(value) ?? undefined);
}

/** One item after another, waiting only for work that gives a promise. */
export function inTurn<T>(items: readonly T[], work: (item: T, index: number) => unknown, first = 0): Pending {
  for (let index = first; index < items.length; index++) {
    const pending = work(items[index] as T, index);
    if (pending instanceof Promise) return pending.then((inTurn<T>).bind(undefined, items, work, index + 1));
  }
  return undefined;
}

/** Runs `cleanUp` when `work` is over, however it ends. */
export function finallyDo(work: () => Pending, cleanUp: () => void): Pending {
  let pending: Pending;
  try {
    pending = work();
  } finally {
    if (!pending) cleanUp();
  }
  return pending?.finally(cleanUp);
}
