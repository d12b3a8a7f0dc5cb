import { andThen, awaitable, orElse, type MaybePromise } from '../../maybe-promise.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import type { Method } from '../../../java/values/members.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { Request } from '../../../exchange/request.js';
import type { Response } from '../../../exchange/response.js';
import type { Context } from '../../../exchange/variables.js';
import type { Session } from '../../../sessions/session.js';
import type { Component } from './model.js';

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
  request: Request;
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
