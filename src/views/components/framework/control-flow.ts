import { SiteError } from '../../../errors/site-error.js';
import { admit } from '../../../java/values/guard.js';
import {
  andThen,
  finallyDo,
  inSequence,
  isThenable,
  whenReady,
  type MaybePromise,
  type Pending,
} from '../../maybe-promise.js';
import { argumentsIn } from '../run/bindings.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { readingStep, runSteps } from '../run/steps.js';
import { toBoolean, toItems } from '../syntax/coercion.js';
import { elementRenderer, renderInElement } from './elements.js';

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

interface Pass {
  value: unknown;
  index: number;
}

const ofPass = (name: keyof Pass) => (component: Component) => {
  const pass = component.state as Pass | undefined;
  if (pass) return pass[name];
  throw new SiteError('loop-not-running', `the ${name} of "${component.id}" can be read only within its loop`);
};

const sourceOf = (component: Component): MaybePromise<unknown[]> => andThen(component.read('source'), toItems);

function loop(component: Component, items: readonly unknown[]): Pending {
  const { run, state: outer } = component;
  const pass: Pass = { value: null, index: 0 };
  const [writeValue, writeIndex] = [component.assignerOf('value'), component.assignerOf('index')];
  const body = elementRenderer(component);
  const indexAndBody = (): Pending => writeIndex?.(pass.index)?.then(body) ?? body();
  const withValue = (item: unknown): Pending => {
    pass.value = admit(item);
    return writeValue?.(pass.value)?.then(indexAndBody) ?? indexAndBody();
  };
  const takePass = (item: unknown, index: number): Pending => {
    run.countIteration();
    pass.index = index;
    return isThenable(item) ? Promise.resolve(item).then(withValue) : withValue(item);
  };
  component.state = pass;
  return finallyDo(
    () => inSequence(items, takePass),
    () => (component.state = outer),
  );
}

export const Foreach: FrameworkComponent = {
  parameters: ['source*', 'value', 'index', 'element'],
  allowsBody: true,
  allowsInformals: true,
  properties: { value: ofPass('value'), index: ofPass('index') },
  render: (component) => whenReady(sourceOf(component), (items) => loop(component, items)),
};

const FOR_FORMS = ['keyExpression', 'fullSource', 'defaultValue', 'converter', 'primaryKeys', 'volatile'];

export const For: FrameworkComponent = {
  ...Foreach,
  parameters: [...Foreach.parameters, 'renderTag', ...FOR_FORMS],
  ignoredParameters: { match: 'Remove it: items are always matched by their keys.' },
  render(component) {
    const { form } = component.run;
    if (!form) return Foreach.render(component);
    const items = andThen(component.read('volatile'), (isVolatile) =>
      toBoolean(isVolatile) ? sourceOf(component) : form.items(component, () => sourceOf(component)),
    );
    return whenReady(items, (settled) => loop(component, settled));
  },
};

export const InvokeListener: FrameworkComponent = {
  parameters: ['listener*', 'parameters'],
  render(component) {
    const { catalog, exchange } = component.run;
    exchange.dependencies.markUncacheable('a listener that InvokeListener calls');
    return whenReady(component.read('parameters'), (given) =>
      catalog.interaction.notify(component, 'listener', argumentsIn(component, given)),
    );
  },
};
