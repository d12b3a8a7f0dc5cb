import { setImmediate } from 'node:timers/promises';
import { RenderDependencies } from '../../files/render-dependencies.js';
import { SiteError } from '../../errors/site-error.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';
import { urlStartOf } from '../../config/site-url.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { Crawl } from '../crawl/crawl.js';
import type { Visit } from '../crawl/crawl-client.js';
import { SavedVisits } from './saved-visits.js';
import { sitemapFiles, type ListedPage } from './sitemap-files.js';

/** Dynamic pages can link to ever new ones, as a calendar does. */
const MAX_LINKED_PATHS = 10_000;
/** Pages may depend on data whose changes nothing announces, and an edit may change a page that is not its own. */
const KEPT_MILLISECONDS = 600_000;

interface Survey {
  readonly pages: readonly ListedPage[];
  /** What the stores other than folders held. No watcher reports their changes. */
  readonly versions: readonly unknown[];
  isCurrent(): boolean;
  /** For one origin only, since a visitor can make up any number of them. */
  written?: { start: string; files: Map<string, Buffer> };
}

/** Only the paths that a page leads to are kept. Its text, and the strings that were cut from it, would fill the memory. */
function withoutText(visit: Visit): Visit {
  const { file } = visit;
  if (!file) return visit;
  const paths = structuredClone([...new Set([...file.links.map(({ path }) => path), ...file.assets])]);
  return { ...visit, file: { path: file.path, content: { body: '' }, links: [], assets: paths } };
}

/** Answers `<sitemap/>`. The site is surveyed once for all visitors, one page at a time, and after a change in part. */
export class ServedSitemap {
  #survey: Survey | undefined;
  #running: Promise<Survey> | undefined;
  #isClosed = false;
  readonly #saved: SavedVisits;
  /** When the saved visits have to be reviewed. */
  #savedUntil = 0;
  /** Whether the site is as it was when the saved visits were last reviewed. */
  #isAsReviewed = (): boolean => false;

  constructor(
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
  ) {
    this.#saved = new SavedVisits(environment, container);
    environment.onClose(() => (this.#isClosed = true));
  }

  async answer(exchange: Exchange): Promise<Answer> {
    // An export makes its own survey, and writes the sitemap at its end.
    if (exchange.siteUrl) throw new SiteError('page-not-found', 'the sitemap is written last', { status: 404 });
    const survey = await this.#current();
    const start = urlStartOf(this.environment.config, exchange);
    if (survey.written?.start !== start) {
      const files = [...sitemapFiles(survey.pages, start)].map(([path, text]) => [path, Buffer.from(text)] as const);
      survey.written = { start, files: new Map(files) };
    }
    const body = survey.written.files.get(exchange.path);
    if (!body) throw new SiteError('page-not-found', `the sitemap has no part ${exchange.path}`, { status: 404 });
    return { status: 200, type: 'application/xml; charset=utf-8', body, isCached: true };
  }

  async #current(): Promise<Survey> {
    // A survey that is under way may have started before an edit.
    await this.#running;
    const versions = await this.#storeVersions();
    if (this.#survey?.isCurrent() && this.#survey.versions.every((one, index) => one === versions[index]))
      return this.#survey;
    return (this.#running ??= this.#surveyed(versions)
      .then((survey) => (this.#survey = survey))
      .finally(() => (this.#running = undefined)));
  }

  async #storeVersions(): Promise<Survey['versions']> {
    const others = [...this.container.repositories.values()].filter(({ files }) => !files);
    const results = await Promise.allSettled(others.map(async ({ store }) => store.versions()));
    return results.map((result) => result.status === 'fulfilled' && result.value);
  }

  async #surveyed(versions: Survey['versions']): Promise<Survey> {
    const { files } = this.environment;
    const { generation } = files;
    const dependencies = new RenderDependencies();
    dependencies.startRecording(true);
    for (const repository of this.container.repositories.values()) {
      // Records each folder's version, and each store's next date. One that cannot list is reported with the start paths.
      await repository
        .list('', true, { locale: this.environment.locales.default, dependencies })
        .catch(() => undefined);
    }
    const isUnchanged = (): boolean =>
      files.generation === generation &&
      Date.now() < dependencies.expires &&
      dependencies.checks.every((check) => check());
    const known = await this.#saved.take();
    const isReview = known.size === 0 || Date.now() >= this.#savedUntil;
    if (isReview && !this.#isAsReviewed()) known.clear();
    if (isReview)
      for (const [path, { sources }] of known) if ((sources?.expires ?? 0) <= Date.now()) known.delete(path);
    const pages = await this.#crawl(known);
    if (isReview) [this.#savedUntil, this.#isAsReviewed] = [Date.now() + KEPT_MILLISECONDS, isUnchanged];
    return { pages, versions, isCurrent: () => Date.now() < this.#savedUntil && isUnchanged() };
  }

  async #crawl(known: ReadonlyMap<string, Visit>): Promise<ListedPage[]> {
    const { environment, container } = this;
    const crawl = new Crawl(environment, container);
    const visits = new Map<string, Visit>();
    let limit: number | undefined;
    let requests = 0;
    for await (const [path, visit] of crawl.visits(known)) {
      visits.set(path, known.get(path) ?? withoutText(visit));
      // Lets other visitors' requests in between.
      if (!known.has(path) || visits.size % 100 === 0) await setImmediate();
      if (this.#isClosed) throw new SiteError('site-closed', 'the site was closed', { status: 503 });
      limit ??= crawl.total * (environment.locales.all.length + 1) + MAX_LINKED_PATHS;
      if (visit.status === 0 || ++requests < limit) continue;
      environment.log.warn(`The sitemap stops at ${limit} paths. Look for a page that links to ever new ones.`);
      break;
    }
    this.#saved.save(visits);
    return crawl.client.sitemap.pages;
  }
}
