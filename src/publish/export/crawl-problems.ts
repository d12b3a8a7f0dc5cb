import { STATUS_CODES } from 'node:http';
import { percentDecoded } from '../../urls/paths.js';
import type { Crawl, CrawlTarget } from '../crawl/crawl.js';
import type { FilePlace, BuildProblem } from './build-problem.js';
import type { SiteLink } from '../crawl/site-links.js';

type Referrers = CrawlTarget['referrers'];

/** The top of the page (HTML, 7.4.6.4), a text fragment, and the routes and parameters that scripts read. */
const NEEDS_NO_ID = /^#(top$|[/!]|.*(:~:|=))/i;

function whyServer({ visit, referrers }: CrawlTarget): string | undefined {
  if (!visit || visit.isFixedRedirect) return undefined;
  const { status, location, needsServer, pagePath } = visit;
  if (status === 0) return needsServer ?? 'is answered by an action, and was left out';
  if (status !== 200)
    return `${location ? `redirects to ${location}` : `answers ${status} ${STATUS_CODES[status] ?? ''}`}, and was left out`;
  const query = pagePath && referrers.find(({ link }) => link.query)?.link.query;
  return needsServer ?? (query ? `is linked to with the query ${query}` : undefined);
}

/** What a finished crawl shows, with one problem for each cause and target. */
export function crawlProblems(
  crawl: Crawl,
  written: ReadonlySet<string>,
  placeOfLink: (link: SiteLink, source: string | undefined) => FilePlace,
): BuildProblem[] {
  const problems = new Map<string, BuildProblem>();
  const report = (problem: BuildProblem): void => {
    const key = `${problem.kind} ${problem.message}`;
    if (!problems.get(key)?.pages.push(...problem.pages)) problems.set(key, problem);
  };
  const sources = new Map([...crawl.targets.values()].map(({ file }) => [file?.path, file?.source]));
  const reportLinks = (kind: BuildProblem['kind'], target: string, referrers: Referrers): void => {
    const [first] = referrers;
    if (!first) return;
    const pages = [...new Set(referrers.map(({ from }) => from))];
    report({ kind, message: `links to ${target}`, target, pages, ...placeOfLink(first.link, sources.get(first.from)) });
  };

  for (const [path, target] of crawl.targets) {
    // A link to a folder without its slash ends at the folder's page.
    const { visit, file } = (target.visit?.isFolder && crawl.targets.get(crawl.wholePath(`${path}/`))) || target;
    if (!visit) continue;
    const { isGuess, referrers } = target;
    if (visit.status === 404 || (isGuess && referrers.length === 0 && visit.lacksContent)) {
      if (!written.has(path)) reportLinks('broken-link', referrers[0]?.link.path ?? path, referrers);
      continue;
    }
    const withFragment = referrers.filter(({ link }) => link.fragment && !NEEDS_NO_ID.test(link.fragment));
    if (file?.ids && withFragment.length > 0) {
      const ids = new Set(file.ids);
      const dead = new Map<string, Referrers>();
      for (const referrer of withFragment) {
        const { fragment, written: href } = referrer.link;
        const id = percentDecoded(fragment.slice(1));
        if (ids.has(id) || ids.has(fragment.slice(1))) continue;
        // A layout's `#main` is one cause, however many pages have it.
        const name = `${href.startsWith('#') ? '' : referrer.link.path}#${id}`;
        if (!dead.get(name)?.push(referrer)) dead.set(name, [referrer]);
      }
      for (const [name, links] of dead) reportLinks('dead-anchor', name, links);
    }
    if (target.visit?.isFolder) continue;
    if (file?.malformation) report({ kind: 'not-well-formed', message: file.malformation, pages: [file.path] });
    const why = whyServer(target);
    if (visit.failure) report({ kind: 'error', ...visit.failure, pages: [path] });
    else if (why) report({ kind: 'needs-server', message: why, pages: [path] });
  }
  return [...problems.values()];
}
