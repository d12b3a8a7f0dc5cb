import { andThen, type MaybePromise } from '../../../core/maybe-promise.js';
import type { Component } from '../run/component.js';
import { whenReady, type Pending } from '../run/steps.js';
import { toBoolean } from '../syntax/coercion.js';
import type { FrameworkComponent } from './declare.js';
import { renderInElement } from './elements.js';

const conditionOf = (component: Component): MaybePromise<boolean> => andThen(component.read('condition'), toBoolean);

function outcomeOf(component: Component): MaybePromise<boolean> {
  const { form } = component.run;
  return form ? outcomeInForm(component, form) : conditionOf(component);
}

function outcomeInForm(component: Component, form: NonNullable<Component['run']['form']>): MaybePromise<boolean> {
  return andThen(component.read('volatile'), (isVolatile) =>
    toBoolean(isVolatile) ? conditionOf(component) : form.condition(component, () => conditionOf(component)),
  );
}

function noteOutcome({ run }: Component, outcome: boolean): undefined {
  run.lastCondition = outcome;
}

function renderIf(component: Component, outcome: boolean): Pending {
  const pending = outcome ? renderInElement(component) : undefined;
  return pending ? pending.then(noteOutcome.bind(undefined, component, outcome)) : noteOutcome(component, outcome);
}

function announce(component: Component, outcome: boolean): Pending {
  return whenReady(component.isBound('conditionValue') ? component.write('conditionValue', outcome) : undefined, () =>
    component.isBound('listener') ? component.run.catalog.interaction.notify(component, 'listener') : undefined,
  );
}

function announceAndRender(component: Component, outcome: MaybePromise<boolean>): Pending {
  return whenReady(outcome, (isTrue) => whenReady(announce(component, isTrue), () => renderIf(component, isTrue)));
}

export const If: FrameworkComponent = {
  parameters: ['condition*', 'element', 'conditionValue', 'listener', 'volatile'],
  allowsBody: true,
  allowsInformals: true,
  render(component) {
    const outcome = outcomeOf(component);
    const isPlain =
      typeof outcome === 'boolean' && !component.isBound('conditionValue') && !component.isBound('listener');
    return isPlain ? renderIf(component, outcome) : announceAndRender(component, outcome);
  },
};

export const Else: FrameworkComponent = {
  parameters: ['element'],
  allowsBody: true,
  allowsInformals: true,
  render: (component) => (component.run.lastCondition === false ? renderInElement(component) : undefined),
};

export const Conditional: FrameworkComponent = {
  parameters: ['condition*', 'invert', 'element'],
  allowsBody: true,
  allowsInformals: true,
  render: (component) =>
    whenReady(conditionOf(component), (condition) =>
      whenReady(component.read('invert'), (invert) =>
        condition === toBoolean(invert) ? undefined : renderInElement(component),
      ),
    ),
};
