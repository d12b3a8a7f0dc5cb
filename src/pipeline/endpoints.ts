import type { ActionRunner } from '../actions/action-runner.js';
import { endIfStopped } from '../actions/outcome.js';
import { locate, SiteError } from '../errors/site-error.js';
import { textOf } from '../java/values/text.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { repositoryNamed } from '../content/repositories.js';
import { textAnswer } from '../exchange/answer.js';
import type { RestAnswer } from '../exchange/route.js';
import type { Endpoint, Exchange } from '../exchange/exchange.js';
import type { ContentLoader } from '../content/page/content-loader.js';
import { answerForMethod } from './methods.js';
import { statusKeepingMethod } from '../exchange/redirect.js';
import { withQuery } from '../urls/paths.js';

/** The variable in which an action of JPublish's REST path actions module leaves its answer. */
const REST_RESPONSE = 'rpa_response';

/** These variables control the request, so path parameters must not set them. */
const CONTROL_VARIABLES = ['redirect', 'stop-processing'];

export const pageNotKnown = (route: XmlElement): SiteError =>
  new SiteError('page-not-known', `there is no page "${route.attribute('page')}"`, {
    place: placeOf(route, 'page'),
    hint: 'Write the path at which the page is served, such as /dog.html for pages/dog.xml.',
  });

/** Does what an endpoint says, once the guards have let the request through. */
export class Endpoints {
  constructor(
    private readonly actions: ActionRunner,
    private readonly contentLoader: ContentLoader,
  ) {}

  /** Ends the request, unless a page is to answer it. */
  async run(endpoint: Endpoint, exchange: Exchange): Promise<void> {
    const { koa, route } = exchange;
    switch (endpoint.kind) {
      case 'redirect':
        return exchange.end({
          status: statusKeepingMethod(endpoint.status, koa.method),
          location: withQuery(endpoint.location, koa.querystring),
        });
      case 'methods':
        // RFC 9110, 15.5.6: a 405 must say which methods are possible.
        exchange.setHeader('Allow', endpoint.allow);
        if (koa.method === 'OPTIONS') return exchange.end({ status: 204 });
        throw new SiteError('method-not-allowed', `${koa.method} is not possible for ${exchange.path}`, {
          status: 405,
        });
      case 'generated':
        return exchange.end(answerForMethod(await endpoint.answer(exchange), exchange));
      case 'page':
        if (route.match ?? route.staticFile) return this.#runAction(endpoint.element, exchange);
        if (endpoint.isFixed) throw pageNotKnown(endpoint.element);
        return;
      case 'action':
        if (endpoint.rest) return this.#runRest(endpoint.element, endpoint.rest, exchange);
        await this.#runAction(endpoint.element, exchange);
        return endWithoutBody(exchange);
    }
  }

  async #runAction(route: XmlElement, exchange: Exchange): Promise<void> {
    if (!route.attribute('action')) return;
    await this.actions.run(route, exchange, 'action');
    endIfStopped(exchange);
  }

  /** As in JPublish, the parameters are variables too, and `page` is content that is sent without a template. */
  async #runRest(route: XmlElement, { repository, content }: RestAnswer, exchange: Exchange): Promise<void> {
    for (const [name, value] of Object.entries(exchange.route.params))
      if (!CONTROL_VARIABLES.includes(name)) exchange.variables.put(name, value);
    const send = (body: unknown): void => {
      if (body === undefined || body === null) return endWithoutBody(exchange);
      exchange.end(textAnswer(exchange, textOf(body), exchange.chosenType ?? exchange.route.contentType));
    };
    await this.#runAction(route, exchange);
    if (exchange.outcome) return;
    if (content === undefined) return send(exchange.variables.putByAction(REST_RESPONSE));
    const { contentLoader } = this;
    try {
      send(await contentLoader.pull(repositoryNamed(contentLoader.repositories, repository), content, exchange, true));
    } catch (error) {
      throw locate(error, placeOf(route, 'page'));
    }
  }
}

function endWithoutBody(exchange: Exchange): void {
  exchange.end({ status: exchange.status === 200 ? 204 : exchange.status });
}
