import { existsSync, readdirSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { sitemapFiles } from '../sitemap/sitemap-files.js';
import type { SiteInstance } from '../../site/site-instance.js';
import { crawlProblems } from './crawl-problems.js';
import { Crawl, MAX_PATHS } from '../crawl/crawl.js';
import { linkPlaceFinder } from './link-places.js';
import { copyHostFiles, OutputFolder } from './output-folder.js';
import { writeRedirects } from './redirects.js';
import { ExportIndex } from './search-index.js';
import type { BuildProblem } from './build-problem.js';
import { dateProblems, repositoryProblems, setupProblems } from './site-problems.js';
import { contentRootsOf } from '../../content/repositories.js';

/** Pagefind is sent pages only between turns of the event loop, through a pipe that holds about this many. */
const PATHS_PER_TURN = 8;

/** The names of the folders that the site is made from, by whether they have anything in them. */
function sourceFolders({ container, environment }: SiteInstance): { filled: string[]; empty: string[] } {
  const { pages, staticFolder } = container.routes.settings;
  const contentRoots = contentRootsOf(container.repositories);
  const folders = { filled: [] as string[], empty: [] as string[] };
  for (const { path } of [staticFolder.root, pages.root, ...contentRoots])
    folders[existsSync(path) && readdirSync(path).length > 0 ? 'filled' : 'empty'].push(environment.files.nameOf(path));
  return folders;
}

/** A folder that is not mounted or checked out would otherwise take its pages out of the export, with no error. */
const sourceGone = (name: string): SiteError =>
  new SiteError('source-folder-gone', `${name}/ is missing or empty, and the last export was made from its files`, {
    hint: `Nothing was changed. If they are meant to go, put an empty file ${name}/.keep in their place.`,
  });

/** Ctrl-C is heard only in a whole turn of the event loop, and the first wait just ends the current one. */
async function stopIfAborted(signal: AbortSignal | undefined): Promise<void> {
  await nextTurn();
  await nextTurn();
  signal?.throwIfAborted();
}

export interface BuildSettings {
  onProgress?: (done: number, total: number) => void;
  /** Whether these problems fail the build, as an error always does. */
  fails?: (problems: readonly BuildProblem[]) => boolean;
  signal?: AbortSignal;
}

export interface BuildReport {
  problems: BuildProblem[];
  folder: string;
  fileCount: number;
  /** False when the build failed, and the last good export was left in place. */
  isWritten: boolean;
}

/** Writes all that an anonymous visitor can reach, through the same pipeline that serves it. */
export async function buildSite(
  site: SiteInstance,
  folder: string,
  { onProgress, fails, signal }: BuildSettings = {},
): Promise<BuildReport> {
  const { container, environment } = site;
  const { staticFolder } = container.routes.settings;
  if (environment.config.text('site-url') === undefined)
    environment.log.warn('There is no <site-url> in the configuration, so absolute URLs start with http://localhost');
  const output = new OutputFolder(folder);
  const crawl = new Crawl(environment, container, output);
  const { sitemap, siteUrl } = crawl.client;
  const search = environment.config.element.getChild('search');
  let searchIndex: ExportIndex | undefined;
  try {
    const sources = sourceFolders(site);
    const gone = sources.empty.find((name) => output.last.sources?.includes(name));
    if (gone) throw sourceGone(gone);
    const unlisted = await repositoryProblems(site);
    if (search) searchIndex = await ExportIndex.start(search, container, crawl, output);
    const visited = new Set<string>();
    for await (const [path] of crawl.visits()) {
      visited.add(path);
      if (crawl.overflow) {
        throw new SiteError('too-many-pages', `the site has more than ${MAX_PATHS} paths, such as ${crawl.overflow}`, {
          hint: 'Look for a dynamic page that links to ever new ones.',
        });
      }
      onProgress?.(visited.size, crawl.total);
      if (visited.size % PATHS_PER_TURN !== 0) continue;
      await stopIfAborted(signal);
      searchIndex?.keepUp(visited);
    }

    if (!output.written.has('/sitemap.xml'))
      for (const [path, body] of sitemapFiles(sitemap.pages, siteUrl.href.replace(/\/$/, '')))
        output.write(path, { body });
    await searchIndex?.write();
    const templates = environment.sourceRoot('template-root', 'templates');
    const problems = [
      ...unlisted,
      ...(await writeRedirects(container, crawl, output)),
      ...crawlProblems(crawl, output.written, linkPlaceFinder(templates)),
      ...setupProblems(site, templates),
      ...(await dateProblems(site)),
    ];
    copyHostFiles(staticFolder.root, output);
    const hasFailed = problems.some(({ kind }) => kind === 'error') || fails?.(problems);
    const isWritten = !hasFailed || output.last.files.length === 0 || output.last.hasFailed === true;
    await stopIfAborted(signal);
    if (isWritten) output.commit({ sources: sources.filled, hasFailed });
    return { problems, folder: output.path, fileCount: output.written.size, isWritten };
  } catch (error) {
    if (!['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    throw new SiteError('output-full', `${output.path} has no room for the export: ${messageOf(error)}`);
  } finally {
    output.close();
    await searchIndex?.close();
  }
}
