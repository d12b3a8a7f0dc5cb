import { STATUS_CODES } from 'node:http';
import { fullReport } from '../errors/stack-trace.js';
import { describePlace } from '../errors/source.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { answerWithoutNetwork } from '../http/without-network.js';
import type { SiteInstance } from '../site/site-instance.js';
import type { Answer } from '../exchange/answer.js';
import type { Endpoint, Exchange } from '../exchange/exchange.js';
import { urlFor, withSite, type PathOptions } from './with-site.js';

/** Such as `Greet (page-action, pages/index.xml:3:3)`. */
function withOrigin(name: string | undefined, kind: string, element: XmlElement): string {
  const place = placeOf(element);
  return `${name} (${kind}${place ? `, ${describePlace(place)}` : ''})`;
}

function describeCall(call: XmlElement): string {
  const name = call.attribute(call.name === 'form' || call.name === 'route' ? 'action' : 'name');
  return withOrigin(name, call.name === 'action' ? 'by parameter' : call.name, call);
}

function describeEndpoint({ element }: Endpoint): string {
  const pattern = element.attribute(element.name === 'redirect' ? 'from' : 'path') ?? `<${element.name}>`;
  return withOrigin(pattern, element.name, element);
}

function describeCaching({ isCached, status, file }: Answer, { dependencies, pageState, route }: Exchange): string {
  if (file) return 'yes, as a static file; browsers check its ETag';
  if (isCached && dependencies.uncacheableReason === undefined) {
    const time = dependencies.expires === Infinity ? '' : `${new Date(dependencies.expires).toISOString()} or until `;
    return `yes, until ${time}one of the files above changes`;
  }
  if (isCached) return `yes, for ${pageState.definition.cache?.attribute('seconds')} seconds, by <cache>`;
  if (dependencies.uncacheableReason !== undefined && route.match && status < 400)
    return `no, because the page read ${dependencies.uncacheableReason}`;
  return status >= 400 ? 'no, because it is an error' : 'no, because no page was rendered';
}

function factsOf(answer: Answer, exchange: Exchange, site: SiteInstance): Record<string, string[]> {
  const { staticFile, match, endpoint, pagePath, postEvaluationActions } = exchange.route;
  const { status, type, location } = answer;
  const isRendered = match && !staticFile && !(exchange.outcome && exchange.dependencies.fileNames.length === 0);
  const layout = isRendered ? site.container.views.forExchange(exchange).describe(exchange) : {};
  const named = [match?.file.name, ...Object.values(layout).flat()];
  const otherFiles = [...new Set(exchange.dependencies.fileNames)].filter((name) => !named.includes(name));
  const params = Object.entries(exchange.route.params).map(([name, value]) => `${name} = ${value}`);
  const calls = [...(exchange.actionsRun ?? []), ...postEvaluationActions];
  return {
    answer: [`${status} ${STATUS_CODES[status] ?? ''}, ${location ? `to ${location}` : (type ?? 'no body')}`],
    site: site.environment.config.isJPublish ? ["JPublish's rules apply, since WEB-INF/web.xml names its servlet"] : [],
    path: [exchange.path],
    route: endpoint ? [describeEndpoint(endpoint)] : [],
    page: endpoint?.kind === 'page' ? [pagePath] : [],
    'static file': staticFile ? [staticFile.name] : [],
    definition: staticFile || (endpoint && endpoint.kind !== 'page') ? [] : [match?.file.name ?? 'none'],
    parameters: params,
    ...layout,
    locale: [exchange.locale.tag],
    actions: calls.length > 0 ? calls.map((call, index) => `${index + 1}. ${describeCall(call)}`) : ['none'],
    'also read': [...otherFiles, ...exchange.dependencies.otherContent],
    cached: [describeCaching(answer, exchange)],
  };
}

/** Runs an anonymous GET request, actions included, and prints how it was handled. */
export function explain(path: string, { site, production }: PathOptions): Promise<void> {
  return withSite(site, { production, reportsFailures: true, explains: true }, async (running) => {
    const { container } = running;
    const { answer, exchange } = await answerWithoutNetwork(
      container,
      urlFor(path, container.exchangeSettings.basePath),
    );
    for (const [label, lines] of Object.entries(factsOf(answer, exchange, running))) {
      lines.forEach((line, index) => console.log((index === 0 ? label : '').padEnd(13) + line));
    }
    if (answer.failure) console.log(`\n${fullReport(answer.failure)}`);
    if (answer.status >= 500) process.exitCode = 1;
  });
}
