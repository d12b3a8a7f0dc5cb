import { STATUS_CODES } from 'node:http';
import { fullReport } from '../core/modules/stack-trace.js';
import { describePlace } from '../core/source.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { answerWithoutNetwork } from '../http/without-network.js';
import type { Answer } from '../visit/answer.js';
import type { Visit } from '../visit/visit.js';
import { urlFor } from './typed-path.js';
import { withSite } from './with-site.js';

function describeCall(call: XmlElement): string {
  const place = placeOf(call);
  const kind = call.name === 'action' ? 'by parameter' : call.name;
  return `${call.attribute(call.name === 'form' ? 'action' : 'name')} (${kind}${place ? `, ${describePlace(place)}` : ''})`;
}

function describeCaching({ isKept, status, file }: Answer, { reads, pageState, route }: Visit): string {
  if (file) return 'yes, as a static file; browsers check its ETag';
  if (isKept && reads.ruledOutBy === undefined) return 'yes, until one of the files above changes';
  if (isKept) return `yes, for ${pageState.definition.cache?.attribute('seconds')} seconds, by <cache>`;
  if (reads.ruledOutBy !== undefined && route.match && status < 400)
    return `no, because the page read ${reads.ruledOutBy}`;
  return status >= 400 ? 'no, because it is an error' : 'no, because no page was rendered';
}

function factsOf(answer: Answer, visit: Visit): Record<string, string[]> {
  const { staticFile, match, postEvaluationActions } = visit.route;
  const { status, type, location } = answer;
  const files = [...new Set(visit.reads.fileNames)];
  const params = Object.entries(match?.params ?? {}).map(([name, value]) => `${name} = ${value}`);
  const calls = [...(visit.actionsRun ?? []), ...postEvaluationActions];
  return {
    answer: [`${status} ${STATUS_CODES[status] ?? ''}, ${location ? `to ${location}` : (type ?? 'no body')}`],
    path: [visit.path],
    'static file': staticFile ? [staticFile.name] : [],
    definition: staticFile ? [] : [match?.file.name ?? 'none'],
    parameters: params,
    template: files.slice(0, 1),
    locale: [visit.locale.tag],
    actions: calls.length > 0 ? calls.map((call, index) => `${index + 1}. ${describeCall(call)}`) : ['none'],
    'also read': [...files.slice(1), ...visit.reads.otherContent],
    cached: [describeCaching(answer, visit)],
  };
}

/** Answers a path as a GET from a stranger, so its actions do run, and says how. */
export function explain(path: string, { site, production }: { site: string; production: boolean }): Promise<void> {
  return withSite(site, { production, reportsFailures: true, explains: true }, async ({ parts }) => {
    const { answer, visit } = await answerWithoutNetwork(parts, urlFor(path, parts.visitSettings.basePath));
    for (const [label, lines] of Object.entries(factsOf(answer, visit))) {
      lines.forEach((line, index) => console.log((index === 0 ? label : '').padEnd(13) + line));
    }
    if (answer.failure) console.log(`\n${fullReport(answer.failure)}`);
    if (answer.status >= 500) process.exitCode = 1;
  });
}
