import { contentFilePaths } from '../../content/setup/content-files.js';
import { SiteError } from '../../errors/site-error.js';
import { literalPathOf } from '../../routing/declared-routes.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { isWithin } from '../../urls/paths.js';
import { startPathsOf } from './start-paths.js';
import { failureOf } from '../export/build-problem.js';
import type { OutputFolder } from '../export/output-folder.js';
import type { SiteLink } from './site-links.js';
import { CrawlClient, type Visit, type VisitedFile } from './crawl-client.js';

export interface CrawlTarget {
  /** True for a path that is tried without a link to it, so it may not exist. */
  isGuess: boolean;
  /** The links to it, each with the path that has it. Only an export keeps them. */
  referrers: { from: string; link: SiteLink }[];
  visit?: Omit<Visit, 'file' | 'siblings' | 'listing'>;
  file?: Pick<VisitedFile, 'path' | 'ids' | 'source' | 'malformation'>;
}

export const MAX_PATHS = 500_000;
/** Enough for an export to overlap database waits without overloading the database. */
const REQUESTS_AT_ONCE = 8;

/**
 * Visits all that a stranger can reach, each path once. An export passes the folder to write to. Without one, as for
 * the served sitemap, only pages are requested, one at a time.
 */
export class Crawl {
  readonly client: CrawlClient;
  readonly targets = new Map<string, CrawlTarget>();
  /** The first path that was left out because there are `MAX_PATHS` already. */
  overflow: string | undefined;
  readonly #queue: string[] = [];

  constructor(
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
    private readonly output?: OutputFolder,
  ) {
    this.client = new CrawlClient(environment, container);
  }

  /** How many paths are known so far, visited or not. */
  get total(): number {
    return this.#queue.length;
  }

  /** The key of a path in `targets`. */
  wholePath(path: string): string {
    return path.endsWith('/') ? path + this.container.routes.settings.defaultPage : path;
  }

  /**
   * Yields after each path, so that the caller can show progress, let other requests in, or stop. A path in `known` is
   * not requested again.
   */
  async *visits(known?: ReadonlyMap<string, Visit>): AsyncGenerator<[path: string, visit: Visit]> {
    await this.#addStarts();
    for (let next = 0; next < this.#queue.length;) {
      const paths = this.#queue.slice(next, next + (this.output ? REQUESTS_AT_ONCE : 1));
      next += paths.length;
      const visits = await Promise.all(
        paths.map(async (path) => known?.get(path) ?? this.client.visit(path, !this.output)),
      );
      for (const [index, visit] of visits.entries()) {
        const path = paths[index] as string;
        this.#follow(path, visit);
        yield [path, visit];
      }
    }
  }

  async #addStarts(): Promise<void> {
    const { routes, repositories } = this.container;
    const { pages, table, staticFolder } = routes.settings;
    for (const { path, isGuess } of await startPathsOf(this.environment, this.container)) this.#add(path, isGuess);
    for (const path of staticFolder.root.own.allPaths()) {
      const file = staticFolder.find(path);
      if (file && !(this.output && isWithin(this.output.path, file.path))) this.#add(`/${path}`);
    }
    for (const path of staticFolder.assets.allPaths()) this.#add(path);
    // No page need link to these: front matter names some, and other sites have the old URLs.
    if (this.output) for (const path of contentFilePaths(repositories.values())) this.#add(path);
    for (const path of table.routes.flatMap((route) => (route.redirect && literalPathOf(route)) ?? [])) this.#add(path);
    if (!pages.errorMatch(404)) return;
    const { file, needsServer } = await this.client.visitMissing();
    if (!file) return;
    const target: CrawlTarget = { isGuess: false, referrers: [], visit: { status: 200, needsServer } };
    this.targets.set(file.path, target);
    this.#keep(target, file);
  }

  #add(path: string, isGuess = false): CrawlTarget {
    const whole = this.wholePath(path);
    const known = this.targets.get(whole);
    if (known) return known;
    const target = { isGuess, referrers: [] };
    if (this.#queue.length === MAX_PATHS) this.overflow ??= whole;
    else {
      this.#queue.push(whole);
      this.targets.set(whole, target);
    }
    return target;
  }

  #addLink(from: string, link: SiteLink): void {
    const { referrers } = this.#add(link.path);
    if (this.output) referrers.push({ from, link });
  }

  #follow(path: string, { file, siblings, listing, ...visit }: Visit): void {
    const target = this.#add(path);
    target.visit = visit;
    if (listing) this.client.sitemap.add(listing);
    if (visit.isFolder) this.#add(`${path}/`, true);
    if (visit.isFixedRedirect && visit.location) {
      const { links } = this.client;
      const link = links.resolve(visit.location, links.baseOf(path));
      if (link) this.#addLink(path, link);
    }
    for (const sibling of siblings) this.#add(sibling.path, sibling.isGuess);
    if (file) this.#keep(target, file);
  }

  #keep(target: CrawlTarget, { content, links, assets, ...file }: VisitedFile): void {
    try {
      this.output?.write(file.path, content);
    } catch (error) {
      if (!(error instanceof SiteError)) throw error;
      target.visit = { status: 500, failure: failureOf(error) };
      return;
    }
    if (this.output) target.file = file;
    for (const link of links) this.#addLink(file.path, link);
    for (const asset of assets) this.#add(asset);
  }
}
