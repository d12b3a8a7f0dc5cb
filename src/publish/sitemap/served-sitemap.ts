import { setImmediate } from 'node:timers/promises';
import { startPathsOf } from './start-paths.js';
import { attributeOf, tagsOf } from '../../content/links/html-tags.js';
import { encodePath } from '../../urls/paths.js';
import { RenderDependencies } from '../../files/render-dependencies.js';
import { SiteError } from '../../errors/site-error.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';
import { answerWithoutNetwork } from '../../http/without-network.js';
import { nameSuffixOf, withNameSuffix } from '../../locales/locale.js';
import { asFolder } from '../../content/addresses/address-table.js';
import { urlStartOf } from '../../config/site-url.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { htmlOf, PageList } from './page-list.js';
import { sitemapFiles, type ListedPage } from './sitemap-files.js';

/** Dynamic pages can link to ever new ones, as a calendar does. */
const MAX_LINKED_PATHS = 10_000;
/** Pages may depend on data whose changes nothing announces. */
const KEPT_MILLISECONDS = 600_000;

interface Survey {
  readonly pages: readonly ListedPage[];
  isCurrent(): boolean;
  /** For one origin only, since a visitor can make up any number of them. */
  written?: { start: string; files: Map<string, Buffer> };
}

/** Answers `<sitemap/>`. The site is surveyed once for all visitors, one page at a time, and again after a change. */
export class ServedSitemap {
  #survey: Survey | undefined;
  #running: Promise<Survey> | undefined;
  #isClosed = false;

  constructor(
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
  ) {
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
    if (this.#survey?.isCurrent()) return this.#survey;
    return (this.#running ??= this.#surveyed()
      .then((survey) => (this.#survey = survey))
      .finally(() => (this.#running = undefined)));
  }

  async #surveyed(): Promise<Survey> {
    const { files } = this.environment;
    const { generation } = files;
    const dependencies = new RenderDependencies();
    dependencies.startRecording(true);
    for (const repository of this.container.repositories.values()) {
      // Records each store's version. One that cannot list is reported with the start paths.
      await repository.documents(dependencies).catch(() => undefined);
    }
    const starts = await startPathsOf(this.environment, this.container);
    const list = new PageList(this.environment, this.container);
    await this.#visit(
      starts.map(({ path }) => path),
      list,
    );
    const expires = Date.now() + KEPT_MILLISECONDS;
    const isCurrent = (): boolean =>
      files.generation === generation && Date.now() < expires && dependencies.checks.every((check) => check());
    return { pages: list.pages, isCurrent };
  }

  async #visit(starts: string[], list: PageList): Promise<void> {
    const { routes } = this.container;
    const { basePath, defaultPage, locales, staticFolder } = routes.settings;
    const paths = new Set([...starts, ...staticFolder.root.allPaths().map((path) => `/${path}`)]);
    const limit = paths.size * (locales.all.length + 1) + MAX_LINKED_PATHS;
    const add = (path: string | undefined): unknown => path && paths.size < limit && paths.add(path);
    const seen = new Set<string>();
    for (const path of paths) {
      // Lets other visitors' requests in between.
      await setImmediate();
      if (this.#isClosed) throw new SiteError('site-closed', 'the site was closed', { status: 503 });
      const url = basePath + encodePath(path);
      const route = await routes.find(url);
      if (route.isFolder) add(`${route.path}/`);
      const isPage = (route.match ?? route.staticFile) && (route.endpoint?.kind ?? 'page') === 'page';
      const name = asFolder(path, defaultPage);
      if (!isPage || !route.contentType.includes('html') || seen.has(name)) continue;
      seen.add(name);
      const html = htmlOf((await answerWithoutNetwork(list.watched, url, list.siteUrl)).answer);
      if (html === undefined) continue;
      if (route.match && !route.endpoint && !locales.hasPrefixes)
        for (const { tag } of locales.all.slice(1)) add(withNameSuffix(route.path, nameSuffixOf(tag)));
      const from = list.siteUrl.href.replace(/\/$/, '') + encodePath(path);
      for (const link of tagsOf(html).flatMap((tag) => attributeOf(tag, 'href') ?? [])) {
        const target = URL.parse(link, from);
        if (target) add(list.pathOf(target));
      }
    }
    if (paths.size >= limit)
      this.environment.log.warn(`The sitemap stops at ${limit} paths. Look for a page that links to ever new ones.`);
  }
}
