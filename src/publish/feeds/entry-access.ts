import type { Answer } from '../../exchange/answer.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import { answerWithoutNetwork } from '../../http/without-network.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { Post } from './feed-formats.js';

/** How long a decision is relied on. */
const DECISION_MILLISECONDS = 60_000;

const PASSED: Answer = { status: 200 };

const guardsOf = (route: Route): Route['pathActions'] => [...route.preEvaluationActions, ...route.pathActions];

const lettersOf = (html: string): string => html.replace(/<[^<>]*>|&#?\w+;|[^\p{L}\p{N}]/gu, '');

const isRefusal = (status: number): boolean => status >= 300 && status < 500;

/** A post without words is known by its markup, and an empty one by its title. */
function shows(page: string, { html, title }: Post): boolean {
  const letters = lettersOf(html.trim() || title);
  return letters ? lettersOf(page).includes(letters) : page.includes(html.trim() || title);
}

const mayDifferByVisitor = ({ actionsRun, dependencies }: Exchange): boolean =>
  Boolean(actionsRun?.length) || Boolean(dependencies.personalKeys ?? dependencies.headerNames);

/**
 * Decides which posts one feed may show. Any action or template can be a guard, so the only way to know is to ask for
 * the post's page as a stranger.
 */
export class EntryAccess {
  /** Whether a decision came from site code, which may decide otherwise later. */
  dependsOnCode = false;
  readonly expires = Date.now() + DECISION_MILLISECONDS;
  readonly #pipeline: Pipeline;
  /** By URL. A feed from a database is written for every request, and must not ask for every page each time. */
  readonly #decisions = new Map<string, { post: string; isAllowed: boolean }>();
  #isFeedGuarded: Promise<boolean> | undefined;

  constructor(
    private readonly container: SiteContainer,
    private readonly feed: { route: Route; url: string },
    private readonly siteUrl: URL,
  ) {
    // Without the output cache, where a page made for this origin would be kept for visitors to another.
    this.#pipeline = new Pipeline({ ...container.pipeline.parts, cache: undefined });
  }

  /** `hasOwnActions` is for a post with page, template or content actions, which no feed's guards cover. */
  async allows(post: Post, route: Route, hasOwnActions: boolean): Promise<boolean> {
    const known = this.#decisions.get(post.url);
    const text = JSON.stringify(post);
    if (known?.post === text) return known.isAllowed;
    const isAllowed = !route.refusal && (await this.#decide(post, route, hasOwnActions));
    this.#decisions.set(post.url, { post: text, isAllowed });
    return isAllowed;
  }

  async #decide(post: Post, route: Route, hasOwnActions: boolean): Promise<boolean> {
    const guards = guardsOf(route);
    if (hasOwnActions || guards.length > 0 || this.#pipeline.parts.globalActions.length > 0) {
      this.dependsOnCode = true;
      const feedGuards = guardsOf(this.feed.route);
      const isCovered = !hasOwnActions && guards.every((guard) => feedGuards.includes(guard));
      if (isCovered && (await (this.#isFeedGuarded ??= this.#refusesStrangers()))) return true;
    } else if (!route.match) return true;
    const { answer, exchange } = await this.#ask(this.#pipeline, post.url);
    if (!isRefusal(answer.status) && !mayDifferByVisitor(exchange) && !hasOwnActions) return true;
    this.dependsOnCode = true;
    // A guard may answer 200 with a login form or a teaser, so the post itself has to be there.
    return answer.status === 200 && shows(String(answer.body ?? ''), post);
  }

  /** Runs the feed's guards without writing the feed. */
  async #refusesStrangers(): Promise<boolean> {
    const pipeline = new Pipeline({
      ...this.#pipeline.parts,
      endpoints: { run: (_, exchange) => exchange.end(PASSED) },
    });
    return isRefusal((await this.#ask(pipeline, this.feed.url)).answer.status);
  }

  #ask(pipeline: Pipeline, url: string): ReturnType<typeof answerWithoutNetwork> {
    return answerWithoutNetwork({ ...this.container, pipeline }, url, this.siteUrl);
  }
}
