import { escapeHtml } from '../../views/escaping/escapers.js';
import type { SiteContainer } from '../../site/site-container.js';
import { encodePath, suffixOf } from '../../urls/paths.js';
import { parametersOf } from '../../urls/route-pattern.js';
import type { DeclaredRoute } from '../../routing/declared-routes.js';
import { entryRedirects, type RouteFinder } from '../../routing/route-finder.js';
import { asFolder } from '../../content/addresses/address-table.js';
import type { Crawl } from '../crawl/crawl.js';
import type { BuildProblem } from './build-problem.js';
import type { OutputFolder } from './output-folder.js';

const RULES_FILE = '/_redirects';

function redirectPage(location: string, canonical: string): string {
  const url = escapeHtml(location);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Moved</title>
<link rel="canonical" href="${escapeHtml(canonical)}">
<meta http-equiv="refresh" content="0; url=${url}">
<p>This page has moved to <a href="${url}">${url}</a>.</p>
</html>
`;
}

/** In `_redirects`, `:` and `*` start a parameter. */
const literal = (path: string): string => encodePath(path).replaceAll(':', '%3A').replaceAll('*', '%2A');

/** The format has only whole segments, without constraints, and one `*` at the end. */
function ruleWithParameters({ pattern, redirect, element }: DeclaredRoute, basePath: string): string | undefined {
  const parameters = parametersOf(pattern);
  const from = pattern
    .map((it) => (typeof it === 'string' ? literal(it) : it.isWildcard ? '*' : `:${it.name}`))
    .join('');
  if (parameters.some((it) => it.constraint) || !/^(\/([^/:*]*|:\w+))*(\/\*)?$/.test(from)) return undefined;
  const values = parameters.map(({ name, isWildcard }): [string, string] => [name, `\0${isWildcard ? 'splat' : name}`]);
  const to = redirect?.fill(Object.fromEntries(values))?.replaceAll('%00', ':');
  return to && `${basePath}${from} ${redirect?.origin || basePath}${to} ${element.attribute('status') || 301}`;
}

/** Static hosts take `/a`, `/a/`, `/a.html` and `/a/index.html` for one page. This gives `/a` for each. */
const bare = (path: string): string => path.replace(/(\/index)?\.html$|\/$/, '');

/** Cloudflare redirects `/a.html` to `/a`, and `/a/index.html` to `/a/`. */
const onCloudflare = (file: string): string => file.replace(/(?<=\/)index\.html$|\.html$/, '');

/** A real file that a rule with parameters would hide. Cloudflare follows a rule even where there is a file. */
function fileHiddenBy({ pattern }: DeclaredRoute, real: ReadonlySet<string>): string | undefined {
  const parts = pattern.map((it) =>
    typeof it === 'string' ? it.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') : it.isWildcard ? '.*' : '[^/]+',
  );
  const matcher = new RegExp(`^${parts.join('')}$`);
  return [...real].find((file) => matcher.test(file) || matcher.test(onCloudflare(file)));
}

/** The paths that redirect only because an entry's file has that name. They were never its address. */
function ownPathsOfEntries({ settings: { addresses, locales } }: RouteFinder): Set<string> {
  const aliases = new Set(addresses?.paths('byAlias'));
  const paths = [...(addresses?.paths('byPage') ?? [])].filter((path) => !aliases.has(path));
  return new Set(paths.flatMap((path) => locales.all.map((locale) => locales.prefixed(path, locale))));
}

/** Writes a page for each redirect, and `_redirects` as Netlify and Cloudflare read it. Call it after all real pages. */
export async function writeRedirects(
  { routes, editor }: SiteContainer,
  crawl: Crawl,
  output: OutputFolder,
): Promise<BuildProblem[]> {
  const { client } = crawl;
  const { basePath, defaultPage, table } = routes.settings;
  const visits = new Map([...crawl.targets].map(([path, { visit }]) => [path, visit]));
  const former = [...entryRedirects(routes).map(({ from }) => from), ...(editor?.formerPaths() ?? [])];
  for (const path of former.map((from) => crawl.wholePath(from)))
    if (!visits.has(path)) visits.set(path, await client.visit(path));

  const real = new Set(output.written);
  const servedByCloudflare = new Set([...real].map(onCloudflare));
  const ownPaths = ownPathsOfEntries(routes);
  const rules: string[] = [];
  const problems: BuildProblem[] = [];
  const note = (path: string, message: string): void =>
    void problems.push({ kind: 'needs-server', message, pages: [path] });
  const hidesFolder = (file: string): boolean =>
    /(?<!\/index)\.html$/.test(file) && real.has(`${bare(file)}/index.html`);
  for (const file of real) if (hidesFolder(file)) note(file, 'hides the folder of the same name on Netlify');

  for (const [path, visit] of visits) {
    if (!visit?.isFixedRedirect || !visit.location) continue;
    const { location, status, isPrivate } = visit;
    const base = client.links.baseOf(path);
    const target = client.links.resolve(location, base);
    const asked = crawl.targets.get(path);
    // An unlinked alias must not give away the address of an entry that is private or was left out.
    const isHidden = isPrivate || (!asked && target && !crawl.targets.get(crawl.wholePath(target.path))?.file);
    if (isHidden && !asked?.referrers.length) continue;
    const suffix = suffixOf(path);
    const file = suffix && routes.settings.isFileType(suffix) ? path : `${path}/${defaultPage}`;
    if (real.has(file)) continue;
    const from = asFolder(path, defaultPage);
    const to = target && crawl.wholePath(target.path);
    // Netlify matches a rule with and without the last slash, so one that only adds or drops it would loop.
    const isOnlySlash = target?.path.replace(/\/$/, '') === from.replace(/\/$/, '');
    if (!servedByCloudflare.has(from) && !isOnlySlash) rules.push(`${basePath}${literal(from)} ${location} ${status}`);

    if (!/\.x?html?$/i.test(file) || file === to || (ownPaths.has(path) && !asked?.referrers.length)) continue;
    // Netlify answers `/a/` with `a.html` if there is one, which would then refresh to itself for ever.
    if (hidesFolder(file) || to === `${bare(file)}/index.html`)
      note(path, 'redirects only on a host that reads _redirects, as a page there would hide the folder of that name');
    else if (output.isFree(file)) output.write(file, { body: redirectPage(location, new URL(location, base).href) });
  }
  if (real.has(RULES_FILE)) return problems;

  for (const route of table.routes) {
    if (!route.redirect || parametersOf(route.pattern).length === 0) continue;
    const rule = ruleWithParameters(route, basePath);
    // A sample path shows whether a guard answers first.
    const sample = route.pattern.map((part) => (typeof part === 'string' ? part : 'sample')).join('');
    const from = route.element.attribute('from') ?? '';
    const hidden = fileHiddenBy(route, real);
    if (!rule || (await client.visit(crawl.wholePath(sample))).isFixedRedirect === undefined)
      note(from, 'is a redirect that _redirects cannot express, and was left out');
    else if (hidden) note(from, `is a redirect that would hide ${hidden} on Cloudflare Pages, and was left out`);
    else rules.push(rule);
  }
  if (rules.length > 0) output.write(RULES_FILE, { body: `${rules.join('\n')}\n` });
  return problems;
}
