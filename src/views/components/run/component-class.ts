import { SiteError } from '../../../errors/site-error.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { ServletRequest } from '../../../java/servlet/request.js';
import type { Response } from '../../../exchange/response.js';
import type { Context } from '../../../exchange/variables.js';
import { methodOf, type Method } from '../../../java/values/members.js';
import type { Session } from '../../../sessions/session.js';
import { andThen, awaitable, orElse, whenReady, type MaybePromise, type Pending } from '../../maybe-promise.js';
import { MarkupWriter } from './markup-writer.js';
import type { Component, Definition } from './model.js';
import { runSteps } from './steps.js';

/**
 * What the class of a page or a component is given with each page event.
 *
 * @example
 * async pageBeginRender({ request }: PageEvent) {
 *   this.dog = await kennel.find(request.getParameter('id'));
 * }
 */
export interface PageEvent {
  context: Context;
  request: ServletRequest;
  response: Response;
  session: Session;
}

export function eventOf({ variables: context, request, response, session }: Exchange): PageEvent {
  return { context, request, response, session };
}

/** Tapestry's IRequestCycle, for the methods that take part in rendering. */
export const cycleOf = ({ run }: Component): object => ({ ...eventOf(run.exchange), isRewinding: run.isRewinding });

/** Calls a method of a component's class. It stays synchronous unless the method or an initial value is not. */
export function callClass(
  component: Component,
  method: Method,
  args: unknown[],
  failureCode = 'component-failed',
): MaybePromise<unknown> {
  return andThen(component.initialize(), () =>
    orElse(
      () => awaitable(method.apply(component.self, args)),
      (error) => {
        throw locateInModule(error, failureCode);
      },
    ),
  );
}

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
