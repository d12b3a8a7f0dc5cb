import { LRUCache } from 'lru-cache';
import { isSameFor, type VisitorReads } from '../../access/audience.js';
import { CacheAdmissionFilter } from '../../routing/admission-filter.js';
import type { SiteFiles } from '../../files/site-files.js';
import { MEGABYTE } from '../../files/units.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { PageDefinition } from '../../pages/page-definition.js';
import type { Answer } from '../../exchange/answer.js';
import type { Route, Exchange } from '../../exchange/exchange.js';
import type { ViewList } from '../../views/view.js';
import { CacheRule, firstPresent } from './cache-rule.js';

const FREELY_ADMITTED_BYTES = 4 * MEGABYTE;
const RETRY_EVERY = 64;
const CHANGED_PAGE = 'a title, a template or a property that site code had set';

interface CachedPage extends VisitorReads {
  readonly answer: Answer & { body: Buffer };
  readonly definition: PageDefinition;
  /** The content type that an action set, which determined the escaping. */
  readonly chosenType: string | undefined;
  readonly checks: readonly (() => boolean)[];
  readonly variableNames: readonly string[];
  readonly expires: number;
  /** For a page with `<cache>`: the visitor-specific keys that its render looked up. */
  readonly timed?: {
    absentKeys: readonly string[];
    personalKeys: readonly string[];
    headerNames: readonly string[];
  };
  /** The `SiteFiles.generation` at which `checks` last passed. */
  checkedAt: number;
}

type BeforeRender = Pick<CachedPage, 'definition' | 'chosenType' | 'checkedAt'>;

/** A page's `<cache>`, and the key of this request's copy, which depends on the headers read so far. */
interface OptIn {
  readonly rule: CacheRule;
  key(): string;
}

/** Allows for the compressed variants, which live as long as the body. */
const sizeOf = ({ answer, checks }: CachedPage, key: string): number =>
  Math.ceil(answer.body.length * 1.6) + checks.length * 120 + key.length * 2 + 800;

/** Copies into an unpooled Buffer: a slice of Node's shared pool would keep the whole pool alive. */
function ownedBytes(body: string | Buffer = ''): Buffer {
  if (typeof body !== 'string') return body;
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(body));
  bytes.write(body);
  return bytes;
}

/** Describes what actions changed that makes this page specific to the request, if anything. */
function customizationOf(exchange: Exchange): string | undefined {
  if (exchange.pageState.isChanged) return CHANGED_PAGE;
  if (exchange.templateRun !== undefined) return 'content that an action pulled';
  return (
    exchange.dependencies.changedByAction ??
    (exchange.hasAddedProperties ? 'a property that an action added' : undefined)
  );
}

/** A render that read only files is valid until they change. Any other is cached only with `<cache>`, and expires. */
function cacheConditionsOf(
  exchange: Exchange,
  optIn: OptIn | undefined,
): (Pick<CachedPage, 'variableNames' | 'expires' | 'timed'> & { key: string }) | undefined {
  const { dependencies, route } = exchange;
  const { expires } = dependencies;
  if (dependencies.uncacheableReason === undefined)
    return { key: route.pageKey, expires, variableNames: [...new Set(dependencies.variableNames)] };
  if (!optIn) return undefined;
  const absentKeys = optIn.rule.keysMissingFromVary(exchange);
  if (firstPresent(absentKeys, exchange) !== undefined) return undefined;
  return {
    key: optIn.key(),
    variableNames: [],
    expires: Math.min(expires, Date.now() + optIn.rule.seconds * 1000),
    timed: {
      absentKeys,
      personalKeys: [...(dependencies.personalKeys ?? [])],
      headerNames: [...(dependencies.headerNames ?? [])],
    },
  };
}

/** Rendered pages, each reused for as long as a new render would give the same. */
export class OutputCache {
  readonly #pages: LRUCache<string, CachedPage>;
  readonly #admission = new CacheAdmissionFilter(FREELY_ADMITTED_BYTES);
  readonly #rules = new WeakMap<XmlElement, CacheRule>();
  readonly #uncachedRenders = new WeakMap<Route, number>();

  constructor(
    private readonly files: SiteFiles,
    private readonly views: ViewList,
    maxBytes: number,
    private readonly editor: { lastEdit(): number } | undefined,
    /** Records dependencies even for uncacheable pages, for `explain`. */
    private readonly recordsAll = false,
  ) {
    this.#pages = new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf });
  }

  /** Returns the cached page, or calls `render`. Runs after the actions. */
  async answer(exchange: Exchange, render: () => Promise<Answer>): Promise<Answer> {
    const { route } = exchange;
    const { method } = exchange.koa.req;
    if (method !== 'GET' && method !== 'HEAD') return render();
    const rule = this.#ruleOf(exchange);
    const hasCopy = rule !== undefined || this.#pages.has(route.pageKey);
    if (!hasCopy && !this.#isWorthRecording(route)) return await render();

    // What an editor takes back must go at once, also where it was read from a database or by an action.
    const edit = rule && this.editor?.lastEdit();
    const optIn = rule && {
      rule,
      key: () =>
        `${route.pageKey} ${edit} ${rule.variantOf(exchange, this.views.forExchange(exchange).variesBy ?? [])}`,
    };
    const customization = customizationOf(exchange);
    const cached =
      (customization === undefined ? this.#find(route.pageKey, exchange) : undefined) ??
      (optIn && this.#find(optIn.key(), exchange));
    if (cached)
      return cached.answer.status === exchange.status ? cached.answer : { ...cached.answer, status: exchange.status };

    const { dependencies, status, chosenType, pageState } = exchange;
    const before = { definition: pageState.definition, chosenType, checkedAt: this.files.generation };
    dependencies.startRecording(rule !== undefined || this.recordsAll);
    if (customization !== undefined) dependencies.markUncacheable(customization);
    const answer = await render();
    if (exchange.pageState.isChanged) dependencies.markUncacheable(CHANGED_PAGE);
    dependencies.isRecording = false;
    // A template that ends the request or sets a status or header has effects that a cached body cannot replay.
    const didMore =
      exchange.outcome || exchange.status !== status || dependencies.hasSideEffect || dependencies.hasPersonalChange;
    return (!didMore && this.#store(answer, exchange, before, optIn)) || answer;
  }

  /** Returns the cached answer, or undefined if it was not stored. */
  #store(answer: Answer, exchange: Exchange, before: BeforeRender, optIn: OptIn | undefined): Answer | undefined {
    const terms = cacheConditionsOf(exchange, optIn);
    if (!terms || !this.#admission.admits(terms.key, this.#pages.calculatedSize)) return undefined;
    const { key, ...conditions } = terms;
    const cached = { ...answer, body: ownedBytes(answer.body), isCached: true };
    const { checks, readsUser, sawDrafts } = exchange.dependencies;
    this.#pages.set(key, { ...before, ...conditions, answer: cached, checks, readsUser, sawDrafts });
    this.#uncachedRenders.delete(exchange.route);
    return cached;
  }

  /** Recording dependencies takes time, so a page that is repeatedly uncacheable is only retried periodically. */
  #isWorthRecording(route: Route): boolean {
    const count = this.#uncachedRenders.get(route) ?? 0;
    this.#uncachedRenders.set(route, count + 1);
    return count % RETRY_EVERY === 0 || count < RETRY_EVERY;
  }

  /** The page's `<cache>` rule. Undefined if there is none, or if actions have used visitor-specific data. */
  #ruleOf(exchange: Exchange): CacheRule | undefined {
    const element = exchange.pageState.definition.cache;
    if (!element) return undefined;
    let rule = this.#rules.get(element);
    if (!rule) this.#rules.set(element, (rule = new CacheRule(element)));
    const setsCookie = exchange.koa.res.hasHeader('set-cookie') || exchange.dependencies.hasPersonalChange;
    return rule.seconds > 0 && !setsCookie && firstPresent(rule.keysMissingFromVary(exchange), exchange) === undefined
      ? rule
      : undefined;
  }

  #find(key: string, exchange: Exchange): CachedPage | undefined {
    const page = this.#pages.get(key);
    if (!page) return undefined;
    const { generation } = this.files;
    const isCurrent =
      page.definition === exchange.pageState.definition &&
      (page.expires === Infinity || page.expires > Date.now()) &&
      (page.checkedAt === generation || page.checks.every((isUnchanged) => isUnchanged()));
    if (!isCurrent) return void this.#pages.delete(key);
    page.checkedAt = generation;
    if (page.chosenType !== exchange.chosenType || exchange.variables.actionsTouchedAnyOf(page.variableNames))
      return undefined;
    if (!isSameFor(exchange, page)) return undefined;
    if (page.timed && firstPresent(page.timed.absentKeys, exchange) !== undefined) return undefined;
    for (const personalKey of page.timed?.personalKeys ?? []) exchange.dependencies.personal(personalKey);
    for (const name of page.timed?.headerNames ?? []) exchange.dependencies.readHeader(name);
    exchange.isFromCache = true;
    return page;
  }
}
