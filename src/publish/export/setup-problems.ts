import { placeOf } from '../../xml/xml-element.js';
import type { FileRoot } from '../../files/file-root.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { failureOf, filePlaceOf, type BuildProblem } from './build-problem.js';

function siteUrlProblems({ environment: { config } }: SiteInstance): BuildProblem[] {
  const element = config.element.getChild('site-url');
  const path = URL.parse(config.text('site-url') ?? '')?.pathname.replace(/\/+$/, '');
  if (!element || !path || config.basePath) return [];
  const message = `<site-url> has the path ${path}, which the site's links lack. Add <base-path>${path}</base-path>.`;
  return [{ kind: 'site-url-without-base-path', message, pages: [], ...filePlaceOf(placeOf(element)) }];
}

/** The problems that lie in the site's configuration and folders, and in no single page. */
export function setupProblems(site: SiteInstance, templates: FileRoot): BuildProblem[] {
  const { pages, staticFolder } = site.container.routes.settings;
  const contentRoots = [...site.container.repositories.values()].flatMap(({ files }) => files?.root ?? []);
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
