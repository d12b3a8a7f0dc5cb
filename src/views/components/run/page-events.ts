import { noteOutcome } from '../../../actions/outcome.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { redirect } from '../../../exchange/redirect.js';
import { methodOf } from '../../../java/values/members.js';
import { logProblem } from '../../../logging/log.js';
import { andThen, inSequence, whenReady, type MaybePromise, type Pending } from '../../maybe-promise.js';
import { callClass, eventOf } from './component-class.js';
import { urlOf } from './links.js';
import type { ComponentCatalog, Component, PageRun } from './model.js';
import { componentOf } from './self.js';

/** Applies the outcome of site code: a finished response, a `redirect`, or a returned page name. */
export function followResult(result: unknown, exchange: Exchange, catalog: ComponentCatalog): void {
  noteOutcome(exchange);
  if (exchange.outcome || typeof result !== 'string' || result === '') return;
  redirect(
    exchange,
    result.startsWith('/') ? result : urlOf(catalog.requirePage(result, exchange.locale).path, exchange),
  );
}

/** The page behind a value that `<inject type="page">` gave. */
export function pageIn(result: unknown): PageRun | undefined {
  const component = componentOf(result);
  return component && !component.container ? component.run : undefined;
}

const EVENTS = ['finishLoad', 'pageAttached', 'pageValidate', 'pageBeginRender', 'pageEndRender', 'pageDetached'];

const listens = ({ self }: Component): boolean => EVENTS.some((name) => name in self);

/** The pages of a request that have something to do at its end. */
const toDetach = new WeakMap<Exchange, PageEvents[]>();

/** The components whose class has a method for an event, containers first. */
function listenersIn(component: Component, found: Component[]): Component[] {
  const { classFile, placements } = component.definition;
  if (classFile && listens(component)) found.push(component);
  for (const placement of placements.values()) {
    if (placement.definition.modules.size > 0) listenersIn(component.childAt(placement), found);
  }
  return found;
}

/** Tells the classes of a page and of its components about Tapestry's page events. */
export class PageEvents {
  #isRendering = false;

  private constructor(
    private readonly run: PageRun,
    private readonly listeners: readonly Component[],
  ) {}

  /** Undefined if no class listens. */
  static within(root: Component): PageEvents | undefined {
    const listeners = listenersIn(root, []);
    return listeners.length > 0 ? new PageEvents(root.run, listeners) : undefined;
  }

  attach(): Pending {
    const { exchange } = this.run;
    if (this.listeners.some(({ self }) => 'pageDetached' in self || 'pageEndRender' in self)) {
      toDetach.set(exchange, [...(toDetach.get(exchange) ?? []), this]);
    }
    return this.load();
  }

  /** Like `attach`, for a caller that calls `detach` itself. */
  load(): Pending {
    return whenReady(this.#fire('finishLoad'), () => this.#fire('pageAttached'));
  }

  /** Stops at the first `pageValidate` that ends the request or returns another page, and gives that page. */
  validate(): MaybePromise<PageRun | undefined> {
    const { run } = this;
    const { exchange, catalog } = run;
    let other: PageRun | undefined;
    const follow = (result: unknown): void => {
      followResult(result, exchange, catalog);
      if (result === false && !exchange.outcome) {
        throw new SiteError('page-refused', `pageValidate refused the page ${run.pageName}`, { status: 403 });
      }
      if (pageIn(result) !== run) other = pageIn(result);
    };
    const firing = this.#fire('pageValidate', () => other !== undefined || exchange.outcome !== undefined, follow);
    return andThen(firing, () => other);
  }

  /** Handling a form's submission also begins a render, so end that one first. */
  beginRender(): Pending {
    const { exchange } = this.run;
    return whenReady(this.endRender(), () => {
      this.#isRendering = true;
      return this.#fire('pageBeginRender', () => exchange.outcome !== undefined);
    });
  }

  endRender(): Pending {
    if (!this.#isRendering) return undefined;
    this.#isRendering = false;
    return this.#fire('pageEndRender');
  }

  /** The response has been decided, so a failure is only logged. */
  async detach(): Promise<void> {
    const { run } = this;
    const log = (error: unknown): void => logProblem(run.exchange.log, 'error', error);
    await Promise.resolve()
      .then(() => this.endRender())
      .catch(log);
    run.isDetached = true;
    await Promise.resolve()
      .then(() => this.#fire('pageDetached'))
      .catch(log);
  }

  #fire(name: string, isOver?: () => boolean, follow?: (result: unknown) => void): Pending {
    return inSequence(this.listeners, (component) => {
      const method = methodOf(component.self, name);
      if (!method || isOver?.()) return undefined;
      const { run } = component;
      return whenReady(callClass(component, method, [eventOf(run.exchange)]), (result) =>
        whenReady(run.settle(), () => follow?.(result)),
      );
    });
  }
}

function detachPages(exchange: Exchange): Pending {
  const pages = toDetach.get(exchange);
  if (!pages) return undefined;
  toDetach.delete(exchange);
  return inSequence(pages, (events) => events.detach());
}

/** Runs `work`, and then detaches the pages that it opened, however it ends. */
export function thenDetach<T>(exchange: Exchange, work: () => MaybePromise<T>): MaybePromise<T> {
  let result: MaybePromise<T>;
  try {
    result = work();
  } catch (error) {
    return andThen(detachPages(exchange), () => {
      throw error;
    });
  }
  if (result instanceof Promise) return result.finally(() => detachPages(exchange));
  return andThen(detachPages(exchange), () => result);
}
