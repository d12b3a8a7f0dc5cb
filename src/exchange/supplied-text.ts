import { percentDecoded } from '../urls/paths.js';
import type { RequestState } from './request-state.js';

/** A base for relative URLs. */
const NOWHERE = 'https://site.invalid';

/** Not recursive, since a client chooses how deep a JSON body is. */
function entriesIn(body: unknown): [name: string, value: unknown][] {
  const entries: [string, unknown][] = [['', body]];
  for (const [, value] of entries)
    if (typeof value === 'object' && value !== null) for (const entry of Object.entries(value)) entries.push(entry);
  return entries;
}

/** The names of the fields of a form or a JSON body. */
export const postedNamesOf = ({ posted, body }: RequestState): string[] => [
  ...(posted?.keys() ?? []),
  ...entriesIn(body).map(([name]) => name),
];

/** The text that the client chose: its query, its body, its path's parameters, and the headers and cookies that were read. */
export function suppliedTextsOf({ koa, posted, body, route, dependencies, cookies }: RequestState): string[] {
  const { headerNames, personalKeys } = dependencies;
  const values = [
    ...new URLSearchParams(koa.querystring).values(),
    koa.querystring,
    ...[...(posted?.values() ?? [])].flat(),
    ...entriesIn(body).map(([, value]) => value),
    ...Object.values(route.params),
    ...[...(headerNames ?? [])].map((name) => koa.req.headers[name]),
    ...Object.keys(cookies).map(
      (name) => (personalKeys?.has(`cookie:${name}`) || personalKeys?.has('header:cookie')) && cookies[name],
    ),
  ];
  return values.filter((value) => typeof value === 'string');
}

/** Who gets a request for a URL: its scheme if it has no host, else the end of the host, which a subdomain leaves alone. */
function ownerOf(url: string): string | undefined {
  const { hostname, protocol } = URL.parse(url) ?? URL.parse(url, NOWHERE) ?? {};
  return hostname ? hostname.split('.').slice(-2).join('.') : protocol;
}

/** Whether `text` is part of `location` and decides whose server that is. Site code may have decoded or normalised it. */
export function choosesHost(text: string, location: string): boolean {
  const normalised = (url: string): string => percentDecoded(url.trim()).replaceAll('\\', '/').toLowerCase();
  const whole = normalised(location);
  const spellings = [text, percentDecoded(text)].flatMap((written) => [
    written,
    URL.parse(written, NOWHERE)?.href.replace(/^https?:/, '') ?? '',
  ]);
  return spellings.map(normalised).some((part) => {
    // A plain word such as `de` is part of many an address by chance.
    if (/^[\w-]*$/.test(part))
      return part !== '' && URL.parse(location)?.hostname === URL.parse(`http://${part}`)?.hostname;
    return /\w/.test(part) && whole.includes(part) && ownerOf(whole.replace(part, 'x')) !== ownerOf(location);
  });
}
