import { whenReady, type Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import { methodOf } from '../../../java/values/members.js';
import { callClass, cycleOf } from './class-call.js';
import { MarkupWriter } from './markup-writer.js';
import type { Component, Definition } from './model.js';
import { runSteps } from './steps.js';

export const nothingToRender = ({ origin, specification }: Definition): SiteError =>
  new SiteError('template-not-found', `${origin?.file.name} has no template, and its class no renderComponent method`, {
    place: specification.place,
  });

function notify(component: Component, name: string): Pending {
  const method = methodOf(component.self, name);
  return method && whenReady(callClass(component, method, [cycleOf(component)]), () => undefined);
}

function renderContent(component: Component): Pending {
  const { self, definition, bindings, container, run } = component;
  const method = methodOf(self, 'renderComponent');
  if (!method) {
    if (!definition.hasTemplate) throw nothingToRender(definition);
    return runSteps(definition.template, component);
  }
  const writer = new MarkupWriter(run.writer);
  const inherited = {
    renderBody: () => writer.inBody(() => component.renderBody()),
    renderTemplate: () => writer.inBody(() => runSteps(definition.template, component)),
    renderInformalParameters: () => writer.inTag(() => runSteps(bindings.attributeSteps, container ?? component)),
  };
  for (const [name, value] of Object.entries(inherited)) {
    if (!(name in Object.getPrototypeOf(self))) Object.defineProperty(self, name, { value, configurable: true });
  }
  return whenReady(callClass(component, method, [writer, cycleOf(component)]), () => writer.close());
}

/** Whether a component's class takes part in its rendering. */
export const rendersThroughClass = ({ self, definition }: Component): boolean =>
  'renderComponent' in self || 'prepareForRender' in self || 'cleanupAfterRender' in self || !definition.hasTemplate;

export async function renderThroughClass(component: Component): Promise<void> {
  try {
    await notify(component, 'prepareForRender');
    await component.run.settle();
    await renderContent(component);
    await component.run.settle();
  } finally {
    await notify(component, 'cleanupAfterRender');
  }
}
