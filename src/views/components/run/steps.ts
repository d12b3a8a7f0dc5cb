import { locate } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { Markup } from '../../escaping/markup.js';
import type { Pending } from '../../maybe-promise.js';
import { coerceToText } from '../syntax/coercion.js';
import type { Binding, Component, RenderStep } from './model.js';
import { isElementName, quotesOf, tagsAround, trustedAttribute } from './tags.js';
import type { Writer } from './writer.js';

/** Runs steps in order. The continuation uses `bind`, because a closure in the loop would allocate on every step. */
export function runSteps(steps: readonly RenderStep[], owner: Component, first = 0): Pending {
  const { writer } = owner.run;
  for (let index = first; index < steps.length; index++) {
    const step = steps[index] as RenderStep;
    if (typeof step !== 'function') writer.output.write(step);
    else {
      const pending = step(owner);
      if (pending) return pending.then(runSteps.bind(undefined, steps, owner, index + 1));
    }
  }
  return undefined;
}

/* Steps that are compiled at load time, so that rendering them creates no Component. */

/** Merges adjacent Markup steps. */
export function mergeMarkup(steps: readonly RenderStep[]): RenderStep[] {
  const result: RenderStep[] = [];
  for (const step of steps) {
    const last = result.at(-1);
    if (step instanceof Markup && last instanceof Markup) result[result.length - 1] = new Markup(last.text + step.text);
    else result.push(step);
  }
  return result;
}

/** Hands a binding's value to `use`, with no closure made unless it has to wait. */
export function readingStep(
  binding: Binding,
  use: (owner: Component, value: unknown) => Pending,
): (owner: Component) => Pending {
  return (owner) => {
    const value = binding.read(owner);
    return value instanceof Promise ? value.then(use.bind(undefined, owner)) : use(owner, value);
  };
}

/** Hands a binding's value to `write`, except on a rewind. */
export function printingStep(
  binding: Binding,
  place: Place | undefined,
  write: (writer: Writer, value: unknown) => void,
): RenderStep {
  const print = (writer: Writer, value: unknown): undefined => {
    try {
      write(writer, value);
    } catch (error) {
      throw locate(error, place, 'component-failed');
    }
  };
  return (owner) => {
    const { writer, isRewinding } = owner.run;
    if (isRewinding) return undefined;
    const value = binding.read(owner);
    return value instanceof Promise ? value.then(print.bind(undefined, writer)) : print(writer, value);
  };
}

/** Writes an informal parameter into the tag that is open. */
export function attributeStep(name: string, binding: Binding, place: Place | undefined): RenderStep {
  if (binding.literal !== undefined) return new Markup(trustedAttribute(name, binding.literal));
  const quotes = quotesOf(name);
  return printingStep(binding, place, (writer, value) => {
    const text = binding.isTrusted ? coerceToText(value) : null;
    if (text === null) writer.attribute(quotes, value);
    else writer.markup(trustedAttribute(name, text));
  });
}

/** Undefined if `name` is not a valid element name. */
export function elementSteps(
  name: string,
  attributes: readonly RenderStep[],
  body: readonly RenderStep[],
): RenderStep[] | undefined {
  if (!isElementName(name)) return undefined;
  const { open, close, end } = tagsAround(name, body);
  return mergeMarkup([open, ...attributes, close, ...body, end]);
}
