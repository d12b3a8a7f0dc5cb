import { SiteError } from '../../errors/site-error.js';
import { sitemapFiles } from '../sitemap/sitemap-files.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { crawlProblems } from './crawl-problems.js';
import { Crawl, MAX_PATHS } from '../crawl/crawl.js';
import type { BuildProblem } from './build-problem.js';
import { linkPlaceFinder } from './link-places.js';
import { copyHostFiles, OutputFolder } from './output-folder.js';
import { writeRedirects } from './redirects.js';
import { setupProblems } from './setup-problems.js';

export interface BuildReport {
  problems: BuildProblem[];
  folder: string;
  fileCount: number;
}

/** Writes all that an anonymous visitor can reach, through the same pipeline that serves it. */
export async function buildSite(
  site: SiteInstance,
  folder: string,
  onProgress?: (done: number, total: number) => void,
): Promise<BuildReport> {
  const { container, environment } = site;
  const { staticFolder } = container.routes.settings;
  if (environment.config.text('site-url') === undefined)
    environment.log.warn('There is no <site-url> in the configuration, so absolute URLs start with http://localhost');
  const output = new OutputFolder(folder);
  const crawl = new Crawl(environment, container, output);
  const { sitemap, siteUrl } = crawl.visitor;
  let isComplete = false;
  try {
    const visits = crawl.visits();
    for (let done = 1; !(await visits.next()).done; done++) {
      if (crawl.overflow) {
        throw new SiteError('too-many-pages', `the site has more than ${MAX_PATHS} paths, such as ${crawl.overflow}`, {
          hint: 'Look for a dynamic page that links to ever new ones.',
        });
      }
      onProgress?.(done, crawl.total);
    }

    if (!output.written.has('/sitemap.xml'))
      for (const [path, body] of sitemapFiles(sitemap.pages, siteUrl.href.replace(/\/$/, '')))
        output.write(path, { body });
    const templates = environment.sourceRoot('template-root', 'templates');
    const problems = [
      ...(await writeRedirects(container.routes, crawl, output)),
      ...crawlProblems(crawl, output.written, linkPlaceFinder(templates)),
      ...setupProblems(site, templates),
    ];
    copyHostFiles(staticFolder.root, output);
    isComplete = true;
    return { problems, folder: output.path, fileCount: output.written.size };
  } finally {
    output.finish({ keepEarlier: !isComplete });
  }
}
