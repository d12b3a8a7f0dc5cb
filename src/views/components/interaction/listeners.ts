import { logProblem } from '../../../logging/log.js';
import { andThen, inSequence, whenReady, type Pending } from '../../maybe-promise.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { methodOf } from '../../../java/values/members.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { callClass, eventOf } from '../run/component-class.js';
import { followResult, pageIn } from '../run/page-events.js';
import type { Component, PageRun } from '../run/model.js';
import { FormPass } from './form-pass.js';

/** The value of a `listener:` binding. */
class Listener {
  /** Tapestry's IActionListener, for a class that was given a listener. The first argument is the caller. */
  actionTriggered(_source?: unknown, ...args: unknown[]): Pending {
    const target = targets.get(this);
    if (!target) return undefined;
    const { run } = target.owner;
    if (run.exchange.outcome || (run.form instanceof FormPass && run.form.passMode === 'dry-run')) return undefined;
    const calling = callAndFollow(target.owner, target.name, args);
    run.awaitLater(calling);
    return calling;
  }
}

const targets = new WeakMap<object, { owner: Component; name: string }>();

const returnedPages = new WeakMap<Exchange, PageRun>();

/** The page that a listener returned, or else the one that was asked for. */
export const pageToRender = (run: PageRun): PageRun => returnedPages.get(run.exchange) ?? run;

function methodNamesOf({ self, definition }: Component): string[] {
  const names = new Set<string>();
  let layer = definition.classFile ? self : null;
  for (; layer && layer !== Object.prototype; layer = Object.getPrototypeOf(layer) as object | null) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(layer))) {
      if (typeof value === 'function' && name !== 'constructor') names.add(name);
    }
  }
  return [...names];
}

function noSuchListener(owner: Component, name: string, place?: Place): SiteError {
  return new SiteError('listener-not-found', `${owner.definition.name} has no listener method "${name}"`, {
    place,
    hint: didYouMean(name, methodNamesOf(owner)) || 'A listener is a method of the class beside the template.',
  });
}

export function listenerOf(owner: Component, name: string, place?: Place): Listener {
  if (!owner.definition.classFile || !methodOf(owner.self, name)) throw noSuchListener(owner, name, place);
  const listener = new Listener();
  targets.set(listener, { owner, name });
  return listener;
}

/** The `listeners` property. A page may test for a listener, so an unknown name is null and logs a warning. */
export function listenersOf(owner: Component): object {
  const names = methodNamesOf(owner);
  const get = (name: unknown): Listener | null => {
    if (names.includes(String(name))) return listenerOf(owner, String(name));
    logProblem(owner.run.exchange.log, 'warn', noSuchListener(owner, String(name)));
    return null;
  };
  const known = Object.fromEntries(names.map((name) => [name, listenerOf(owner, name)]));
  return names.includes('get') ? known : Object.defineProperty(known, 'get', { value: get });
}

function callAndFollow(owner: Component, name: string, args: unknown[], settle?: () => Pending): Pending {
  const { exchange, catalog } = owner.run;
  const containers: Component[] = [];
  for (let outer = owner.container; outer; outer = outer.container) containers.push(outer);
  const method = methodOf(owner.self, name);
  if (!method) return undefined;
  const all = method.length > args.length ? [...args, eventOf(exchange)] : args;
  const calling = andThen(
    inSequence(containers, (outer) => outer.initialize()),
    () => callClass(owner, method, all, 'listener-failed'),
  );
  return whenReady(calling, (result) =>
    whenReady(settle?.(), () => {
      const page = pageIn(result);
      if (page) returnedPages.set(exchange, page);
      followResult(result, exchange, catalog);
    }),
  );
}

export async function callOwnMethod(owner: Component, name: string, args: unknown[]): Promise<void> {
  await callAndFollow(owner, name, args, () => owner.run.settle());
}

/** Reads the listener that is bound to a parameter now, to be called then or later. */
export async function boundListener(
  component: Component,
  parameter: string,
): Promise<(args: unknown[]) => Promise<void>> {
  const value = await component.read(parameter);
  const target = targets.get(value as object);
  const { place } = component.placement;
  if (!target && value !== null) {
    throw new SiteError('not-a-listener', `the parameter "${parameter}" is not bound to a listener`, {
      place,
      hint: `Write ${parameter}="listener:methodName".`,
    });
  }
  return async (args) => {
    if (!target || component.run.exchange.outcome) return;
    await callOwnMethod(target.owner, target.name, args).catch((error: unknown) =>
      Promise.reject(locate(error, place)),
    );
  };
}

export async function callListener(component: Component, parameter: string, args: unknown[] = []): Promise<void> {
  await (
    await boundListener(component, parameter)
  )(args);
}
