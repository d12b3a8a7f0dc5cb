import { isWithin } from '../../urls/paths.js';
import { literalPathOf } from '../../routing/declared-routes.js';
import { PageList } from '../sitemap/page-list.js';
import { sitemapFiles } from '../sitemap/sitemap-files.js';
import { contentFilePaths } from '../../content/setup/content-files.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { crawlFindings } from './crawl-findings.js';
import { Crawl } from './crawl.js';
import type { Finding } from './finding.js';
import { copyHostFiles } from './host-files.js';
import { linkPlaceFinder } from './link-places.js';
import { OutputFolder } from './output-folder.js';
import { writeRedirects } from './redirects.js';
import { setupFindings } from './setup-findings.js';
import { startPathsOf } from '../sitemap/start-paths.js';
import { Threads, type ThreadHost } from './threads.js';
import { VisitPool } from './visit-pool.js';
import type { ThreadNotes } from './visitor-thread.js';
import { Visitor } from './visitor.js';

export interface BuildReport {
  findings: Finding[];
  folder: string;
  fileCount: number;
}

export interface BuildHost extends ThreadHost {
  onProgress: (done: number, total: number) => void;
  onNotes(notes: ThreadNotes): void;
}

/** Writes all that an anonymous visitor can reach, through the same pipeline that serves it. */
export async function buildSite(site: SiteInstance, folder: string, host: BuildHost): Promise<BuildReport> {
  const { container, environment } = site;
  const { pages, table, defaultPage, staticFolder } = container.routes.settings;
  if (environment.config.text('site-url') === undefined)
    environment.log.warn('There is no <site-url> in the configuration, so absolute URLs start with http://localhost');
  const sitemap = new PageList(environment, container);
  const { siteUrl } = sitemap;
  const output = new OutputFolder(folder);
  const visitor = new Visitor(sitemap.watched, siteUrl);
  const crawl = new Crawl(visitor, defaultPage, output);
  const threads = new Threads(site, host);
  let isComplete = false;
  try {
    threads.start();
    for (const { path, isGuess } of await startPathsOf(environment, container)) crawl.add(path, isGuess);
    for (const path of staticFolder.root.allPaths()) {
      const file = staticFolder.find(path);
      if (file && !isWithin(output.path, file.path)) crawl.add(`/${path}`);
    }
    // No exported page need link to these: front matter names some, and other sites have the old URLs.
    for (const path of contentFilePaths(container.repositories.values())) crawl.add(path);
    for (const path of table.routes.flatMap((route) => (route.redirect && literalPathOf(route)) ?? [])) crawl.add(path);
    if (pages.errorMatch(404)) await crawl.addMissingPage();
    const pool = new VisitPool(visitor, await threads.usableVisitors(), (notes) => {
      for (const [key, page] of notes.listed) sitemap.add(key, page);
      host.onNotes(notes);
    });
    await crawl.run(pool, host.onProgress);

    if (!output.written.has('/sitemap.xml'))
      for (const [path, body] of sitemapFiles(sitemap.pages, siteUrl.href.replace(/\/$/, '')))
        output.write(path, { body });
    const templates = environment.sourceRoot('template-root', 'templates');
    const findings = [
      ...(await writeRedirects(container.routes, { crawl, visitor, output })),
      ...crawlFindings(crawl, output.written, linkPlaceFinder(templates)),
      ...setupFindings(site, templates),
    ];
    copyHostFiles(staticFolder.root, output);
    isComplete = true;
    return { findings, folder: output.path, fileCount: output.written.size };
  } finally {
    output.finish({ keepEarlier: !isComplete });
    await threads.stop();
  }
}
