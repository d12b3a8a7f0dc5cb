import { andThen, whenReady, type MaybePromise, type Pending } from '../../maybe-promise.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { readingStep, runSteps } from '../run/steps.js';
import { toBoolean } from '../syntax/coercion.js';
import { renderInElement } from './elements.js';

const conditionOf = (component: Component): MaybePromise<boolean> => andThen(component.read('condition'), toBoolean);

function outcomeOf(component: Component): MaybePromise<boolean> {
  const { form } = component.run;
  if (!form) return conditionOf(component);
  return andThen(component.read('volatile'), (isVolatile) =>
    toBoolean(isVolatile) ? conditionOf(component) : form.condition(component, () => conditionOf(component)),
  );
}

function noteOutcome({ run }: Component, outcome: boolean): undefined {
  run.lastCondition = outcome;
}

/** Else reads the result of the last If to finish, so the result is stored after the body renders. */
function concluded(component: Component, outcome: boolean, body: Pending): Pending {
  return body ? body.then(noteOutcome.bind(undefined, component, outcome)) : noteOutcome(component, outcome);
}

function announce(component: Component, outcome: boolean): Pending {
  return whenReady(component.isBound('conditionValue') ? component.write('conditionValue', outcome) : undefined, () =>
    component.isBound('listener') ? component.run.catalog.interaction.notify(component, 'listener') : undefined,
  );
}

export const If: FrameworkComponent = {
  parameters: ['condition*', 'element', 'conditionValue', 'listener', 'volatile', 'renderTag'],
  allowsBody: true,
  allowsInformals: true,
  shortcut({ formal, bodyInElement: steps, render }) {
    const condition = formal.get('condition');
    if (!condition || !steps || ['conditionValue', 'listener', 'renderTag'].some((name) => formal.has(name)))
      return undefined;
    const step = readingStep(condition, (owner, value) => {
      const outcome = toBoolean(value);
      return concluded(owner, outcome, outcome ? runSteps(steps, owner) : undefined);
    });
    return [(owner): Pending => (owner.run.form ? render(owner) : step(owner))];
  },
  render: (component) =>
    whenReady(outcomeOf(component), (outcome) =>
      whenReady(announce(component, outcome), () =>
        concluded(component, outcome, outcome ? renderInElement(component) : undefined),
      ),
    ),
};

export const Else: FrameworkComponent = {
  parameters: ['element', 'renderTag'],
  allowsBody: true,
  allowsInformals: true,
  shortcut: ({ formal, bodyInElement: steps }) =>
    !steps || formal.has('renderTag')
      ? undefined
      : [(owner): Pending => (owner.run.lastCondition === false ? runSteps(steps, owner) : undefined)],
  render: (component) => (component.run.lastCondition === false ? renderInElement(component) : undefined),
};

export const Conditional: FrameworkComponent = {
  parameters: ['condition*', 'invert', 'element'],
  allowsBody: true,
  allowsInformals: true,
  shortcut({ formal, bodyInElement: steps }) {
    const [condition, invert] = [formal.get('condition'), formal.get('invert')];
    if (!condition || !steps || (invert && !invert.isTrusted)) return undefined;
    const takeUnlessInverted = (owner: Component, value: unknown): Pending =>
      toBoolean(value) === toBoolean(invert?.read(owner) ?? false) ? undefined : runSteps(steps, owner);
    return [readingStep(condition, takeUnlessInverted)];
  },
  render: (component) =>
    whenReady(conditionOf(component), (condition) =>
      whenReady(component.read('invert'), (invert) =>
        condition === toBoolean(invert) ? undefined : renderInElement(component),
      ),
    ),
};
