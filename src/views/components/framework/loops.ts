import {
  andThen,
  finallyDo,
  inSequence,
  isThenable,
  whenReady,
  type MaybePromise,
  type Pending,
} from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { admit } from '../../../java/values/guard.js';
import type { Component, FrameworkComponent } from '../run/model.js';
import { toBoolean, toItems } from '../syntax/coercion.js';
import { elementRenderer } from './elements.js';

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
