import { LRUCache } from 'lru-cache';
import { isSameFor, type VisitorReads } from '../../access/audience.js';
import { encodePath } from '../../urls/paths.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { placeOf } from '../../xml/xml-element.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { Locale } from '../../locales/locale.js';
import { tagKeyOf } from '../../content/entries/tags.js';
import { filled } from '../../content/page/content-query.js';
import { asFolder } from '../../content/addresses/address-table.js';
import { publishedUrlOf, urlStartOf } from '../../config/site-url.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { pathInLanguage } from '../../routing/address-lookup.js';
import type { DeclaredFeed } from './declared-feeds.js';
import { WholeTextCheck } from './whole-text.js';
import { FORMATS, type Post } from './feed-formats.js';
import { postsOf } from './feed-posts.js';
import { escapeHtml } from '../../views/escaping/escapers.js';
import { raw } from '../../views/escaping/markup.js';
import { isLocal, linksOf, spliced, type HtmlLink } from '../../content/links/html-links.js';
import { forEachTag } from '../../content/links/html-tags.js';

/** Feed readers show a post away from its page, and few of them heed a base URL. `urlOf` resolves a link. */
function withAbsoluteLinks(html: string, urlOf: (link: string) => string): string {
  const links: HtmlLink[] = [];
  // Elsewhere than in `<a>`, as in SVG's `<use>`, a fragment names a part of the post itself.
  forEachTag(html, (tag) => {
    for (const link of linksOf(tag))
      if (isLocal(link.url) || (tag.name === 'a' && link.url.startsWith('#'))) links.push(link);
  });
  const urls = links.map(({ url }) => escapeHtml(url.startsWith('#') ? urlOf('') + url : urlOf(url)));
  return spliced(raw(html), links, urls).text;
}

interface Edition extends VisitorReads {
  readonly posts: readonly Post[];
  isCurrent(): boolean;
  /** For one origin only, since a visitor can make up any number of them. */
  written?: { start: string; body: Buffer };
}

const MAX_EDITIONS = 100;

const editionKeyOf = ({ locale, route }: Exchange): string => `${locale.tag} ${route.pagePath}`;

/** Answers one `<feed>`, and keeps its posts until something that they were made from changes. */
export class Feed {
  readonly #editions = new LRUCache<string, Edition>({ max: MAX_EDITIONS });
  #textCheck: { check: WholeTextCheck; generation: number } | undefined;

  constructor(
    private readonly declared: DeclaredFeed,
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
  ) {}

  async answer(exchange: Exchange): Promise<Answer> {
    const kept = this.#editions.get(editionKeyOf(exchange));
    const edition = kept?.isCurrent() && isSameFor(exchange, kept) ? kept : await this.#collect(exchange);
    const start = urlStartOf(this.environment.config, exchange);
    if (edition.written?.start !== start)
      edition.written = { start, body: Buffer.from(this.#write(edition.posts, start, exchange)) };
    const { type } = FORMATS[this.declared.format];
    return { status: 200, type, body: edition.written.body, isCached: edition === kept };
  }

  #pathIn(path: string, locale: Locale): string {
    const { settings } = this.container.routes;
    return encodePath(locale === settings.locales.default ? path : pathInLanguage(path, locale, settings));
  }

  #currentTextCheck(): WholeTextCheck {
    const { files, config } = this.environment;
    const kept = this.#textCheck;
    if (kept?.generation === files.generation && Date.now() < kept.check.expires) return kept.check;
    const check = new WholeTextCheck(this.container, publishedUrlOf(config));
    this.#textCheck = { check, generation: files.generation };
    return check;
  }

  async #collect(exchange: Exchange): Promise<Edition> {
    const { files } = this.environment;
    const { element, pattern } = this.declared;
    const { dependencies, route } = exchange;
    const { generation } = files;
    const textCheck = this.#currentTextCheck();
    dependencies.startRecording(false);
    const posts = await postsOf(element, this.container, textCheck, exchange).catch((error: unknown) => {
      throw locate(error, placeOf(element));
    });
    dependencies.isRecording = false;
    if (pattern && posts.length === 0)
      throw new SiteError('page-not-found', `the feed ${route.pagePath} has no posts`, { status: 404 });
    const { checks, uncacheableReason, variableNames, readsUser, sawDrafts } = dependencies;
    const expires = Math.min(dependencies.expires, textCheck.dependsOnCode ? textCheck.expires : Infinity);
    const isCurrent = (): boolean =>
      files.generation === generation && Date.now() < expires && checks.every((isUnchanged) => isUnchanged());
    // A post that is a template may print a variable that an action set for this visitor.
    const actions = [this.container.pipeline.parts.globalActions, route.preEvaluationActions, route.pathActions];
    const mayBePersonal = variableNames.length > 0 && actions.some(({ length }) => length > 0);
    const edition = { posts, isCurrent, readsUser, sawDrafts };
    if (uncacheableReason === undefined && !mayBePersonal) this.#editions.set(editionKeyOf(exchange), edition);
    return edition;
  }

  #write(posts: readonly Post[], start: string, exchange: Exchange): string {
    const { locale, route } = exchange;
    const { config, locales } = this.environment;
    const { element, format, pattern } = this.declared;
    const { basePath } = config;
    const { origin, host } = new URL(start);
    const absolute = (link: string, from: string): string => {
      const url = URL.parse(link, origin + from);
      if (url?.origin !== origin) return url?.href ?? link;
      const isInSite = url.pathname.startsWith(`${basePath}/`);
      return isInSite ? start + url.pathname.slice(basePath.length) + url.search + url.hash : url.href;
    };
    const textOf = (name: string): string | undefined => {
      const text = element.attribute(name);
      return text && pattern ? filled(text, exchange) : text;
    };
    // The path has a tag's slug, and the title has the tag as the posts write it.
    const tag = tagKeyOf(textOf('tag') ?? '');
    const subjects = Object.values(route.params).map(
      (value) => (value === tag && posts[0]?.tags.find((name) => tagKeyOf(name) === tag)) || value,
    );
    const title = textOf('title') || [config.text('name') || host, ...subjects].join(' · ');
    return FORMATS[format].write({
      url: start + this.#pathIn(route.pagePath, locale),
      homeUrl: `${start}${locales.prefixOf(locale)}/`,
      title,
      description: textOf('description'),
      author: textOf('author') || config.text('name') || title,
      language: route.language,
      posts: posts.map((post) => ({
        ...post,
        url: absolute('', asFolder(post.url, config.defaultPage)),
        html: withAbsoluteLinks(post.html, (link) => absolute(link, post.url)),
      })),
    });
  }
}
