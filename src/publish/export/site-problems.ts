// The problems of an export that no request shows.
import { writtenAudienceOf } from '../../content/entries/entry-audience.js';
import { dateProblemsIn } from '../../content/entries/field-problems.js';
import { SiteError } from '../../errors/site-error.js';
import type { FileRoot } from '../../files/file-root.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { placeOf } from '../../xml/xml-element.js';
import { failureOf, filePlaceOf, inFileOrder, type BuildProblem } from './build-problem.js';
import { contentRootsOf } from '../../content/repositories.js';

/** Reserved for examples (RFC 2606), and so nobody's address. */
const PLACEHOLDER_HOST = /^(www\.)?example\.(com|org|net)$/;

function siteUrlProblems({ environment: { config } }: SiteInstance): BuildProblem[] {
  const element = config.element.getChild('site-url');
  const url = URL.parse(config.text('site-url') ?? '');
  if (!element || !url) return [];
  const problems: BuildProblem[] = [];
  const place = { pages: [], ...filePlaceOf(placeOf(element)) };
  if (PLACEHOLDER_HOST.test(url.hostname)) {
    const message = `<site-url> is still ${url.origin}, so feeds and the sitemap lead there. Put the site's own address in it.`;
    problems.push({ kind: 'placeholder-site-url', message, ...place });
  }
  const path = url.pathname.replace(/\/+$/, '');
  if (path && !config.basePath) {
    const message = `<site-url> has the path ${path}, which the site's links lack. Add <base-path>${path}</base-path>.`;
    problems.push({ kind: 'site-url-without-base-path', message, ...place });
  }
  return problems;
}

/** The problems that lie in the site's configuration and folders, and in no single page. */
export function setupProblems(site: SiteInstance, templates: FileRoot): BuildProblem[] {
  const { pages, staticFolder } = site.container.routes.settings;
  const contentRoots = contentRootsOf(site.container.repositories);
  const links = [staticFolder.root, pages.root, templates, ...contentRoots].flatMap((root) =>
    root.linksOut().map((name) => root.nameOf(name)),
  );
  const message = 'this symbolic link leads out of its root or to nothing, and was not followed';
  return [
    ...pages.dynamic.conflicts().map((failure): BuildProblem => {
      const found = failureOf(failure);
      return { kind: 'error', ...found, pages: [found.file ?? ''] };
    }),
    ...[...new Set(links)].map((file): BuildProblem => ({ kind: 'link-out-of-root', message, pages: [], file })),
    ...siteUrlProblems(site),
  ];
}

/** An entry is served without a date that cannot be read, so no page fails for it. */
export async function dateProblems({ container }: SiteInstance): Promise<BuildProblem[]> {
  const folders = [...container.repositories.values()].filter(({ files }) => files);
  const documents = await Promise.all(folders.map((repository) => repository.documents()));
  const failures = documents
    .flat()
    .filter((document) => !writtenAudienceOf(document).isDraft)
    .flatMap(dateProblemsIn)
    .map(failureOf);
  return inFileOrder(failures.map((found) => ({ kind: 'error', ...found, pages: [found.file ?? ''] })));
}

/** A database that is down would otherwise take its pages out of the export, with no error. */
export async function repositoryProblems({ container }: SiteInstance): Promise<BuildProblem[]> {
  const problems: BuildProblem[] = [];
  for (const [name, repository] of container.repositories) {
    await repository.documents().catch((error: unknown) => {
      if (error instanceof SiteError && ['repository-unavailable', 'sql-failed'].includes(error.code))
        problems.push({ kind: 'error', ...failureOf(error), pages: [`the repository ${name}`] });
    });
  }
  return problems;
}
