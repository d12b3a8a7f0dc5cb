import { dryRun } from '../../access/dry-run.js';
import { showsText } from '../../access/guards.js';
import type { Exchange } from '../../exchange/exchange.js';
import { answerWithoutNetwork } from '../../http/without-network.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { Post } from './feed-formats.js';

const KEPT_MILLISECONDS = 60_000;

const isRefusal = (status: number): boolean => status >= 300 && status < 500;

const mayDifferByVisitor = ({ actionsRun, dependencies }: Exchange): boolean =>
  Boolean(actionsRun?.length) ||
  dependencies.readsUser ||
  Boolean(dependencies.personalKeys ?? dependencies.headerNames);

/** A feed copies a post's whole text, and a page that is open to all may still show strangers only a teaser. */
export class WholeTextCheck {
  /** Whether an answer came from site code, which may answer otherwise later. */
  dependsOnCode = false;
  readonly expires = Date.now() + KEPT_MILLISECONDS;
  readonly #site: SiteContainer;
  /** By URL. A feed from a database is written for every request, and must not ask for every page each time. */
  readonly #answers = new Map<string, { post: string; isShown: boolean }>();

  constructor(
    site: SiteContainer,
    private readonly siteUrl: URL,
  ) {
    // Without the output cache, where a page made for this origin would be kept for visitors to another.
    this.#site = { ...site, pipeline: new Pipeline({ ...site.pipeline.parts, cache: undefined }) };
  }

  async isShownToStrangers(post: Post): Promise<boolean> {
    const known = this.#answers.get(post.url);
    const text = JSON.stringify(post);
    if (known?.post === text) return known.isShown;
    const isShown = await this.#ask(post);
    this.#answers.set(post.url, { post: text, isShown });
    return isShown;
  }

  async #ask({ url, html, title }: Post): Promise<boolean> {
    const { answer, exchange } = await dryRun(() => answerWithoutNetwork(this.#site, url, this.siteUrl));
    if (!isRefusal(answer.status) && !mayDifferByVisitor(exchange)) return true;
    this.dependsOnCode = true;
    return showsText(answer, html.trim() || title);
  }
}
