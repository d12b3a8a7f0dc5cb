import type { ActionRunner } from '../actions/action-runner.js';
import { endIfStopped } from '../actions/outcome.js';
import { andThen, orElse, type MaybePromise } from '../views/maybe-promise.js';
import { locate, SiteError } from '../errors/site-error.js';
import { textOf } from '../java/values/text.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { repositoryNamed } from '../content/repository.js';
import { textAnswer } from '../exchange/answer.js';
import type { RestAnswer } from '../exchange/route.js';
import type { Endpoint, Exchange } from '../exchange/exchange.js';
import type { ContentLoader } from '../content/page/content-loader.js';
import { answerForMethod, isBasicMethod } from './methods.js';

/** The variable in which an action of JPublish's REST path actions module leaves its answer. */
const REST_RESPONSE = 'rpa_response';

/** These variables control the request, so path parameters must not set them. */
const CONTROL_VARIABLES = ['redirect', 'stop-processing'];

export const pageNotKnown = (route: XmlElement): SiteError =>
  new SiteError('page-not-known', `there is no page "${route.attribute('page')}"`, {
    place: placeOf(route, 'page'),
    hint: 'Write the path at which the page is served, such as /dog.html for pages/dog.xml.',
  });

/** The request's query goes after the target's own, and before its fragment. */
function withQuery(location: string, query: string): string {
  if (!query) return location;
  const end = location.search(/#|$/);
  const target = location.slice(0, end);
  return `${target}${target.includes('?') ? '&' : '?'}${query}${location.slice(end)}`;
}

/** Does what an endpoint says, once the guards have let the request through. */
export class Endpoints {
  constructor(
    private readonly actions: ActionRunner,
    private readonly contentLoader: ContentLoader,
  ) {}

  /** Ends the request, unless a page is to answer it. */
  run(endpoint: Endpoint, exchange: Exchange): MaybePromise<void> {
    const { koa, route } = exchange;
    switch (endpoint.kind) {
      case 'redirect':
        return exchange.end({ status: endpoint.status, location: withQuery(endpoint.location, koa.querystring) });
      case 'methods':
        // RFC 9110, 15.5.6: a 405 must say which methods are possible.
        exchange.setHeader('Allow', endpoint.allow);
        if (koa.method === 'OPTIONS') return exchange.end({ status: 204 });
        throw new SiteError('method-not-allowed', `${koa.method} is not possible for ${exchange.path}`, {
          status: 405,
        });
      case 'generated':
        return andThen(endpoint.answer(exchange), (answer) =>
          exchange.end(isBasicMethod(koa.method) ? answer : answerForMethod(answer, exchange)),
        );
      case 'page':
        if (route.match ?? route.staticFile) return this.#runAction(endpoint.element, exchange);
        if (endpoint.isFixed) throw pageNotKnown(endpoint.element);
        return;
      case 'action':
        if (endpoint.rest) return this.#runRest(endpoint.element, endpoint.rest, exchange);
        return andThen(this.#runAction(endpoint.element, exchange), () => endWithoutBody(exchange));
    }
  }

  #runAction(route: XmlElement, exchange: Exchange): MaybePromise<void> {
    if (route.attribute('action'))
      return andThen(this.actions.run(route, exchange, 'action'), () => endIfStopped(exchange));
  }

  /** As in JPublish, the parameters are variables too, and `page` is content that is sent without a template. */
  #runRest(route: XmlElement, { repository, content }: RestAnswer, exchange: Exchange): MaybePromise<void> {
    for (const [name, value] of Object.entries(exchange.route.params))
      if (!CONTROL_VARIABLES.includes(name)) exchange.variables.put(name, value);
    const send = (body: unknown): void => {
      if (body === undefined || body === null) return endWithoutBody(exchange);
      exchange.end(textAnswer(exchange, textOf(body), exchange.chosenType ?? exchange.route.contentType));
    };
    return andThen(this.#runAction(route, exchange), () => {
      if (exchange.outcome) return;
      if (content === undefined) return send(exchange.variables.putByAction(REST_RESPONSE));
      const pulling = orElse(
        () =>
          this.contentLoader.pull(
            repositoryNamed(this.contentLoader.repositories, repository),
            content,
            exchange,
            true,
          ),
        (error) => {
          throw locate(error, placeOf(route, 'page'));
        },
      );
      return andThen(pulling, send);
    });
  }
}

function endWithoutBody(exchange: Exchange): void {
  exchange.end({ status: exchange.status === 200 ? 204 : exchange.status });
}
