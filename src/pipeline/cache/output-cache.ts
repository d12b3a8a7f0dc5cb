import { LRUCache } from 'lru-cache';
import { Admission } from '../../core/admission.js';
import type { SiteFiles } from '../../core/files/site-files.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { MEGABYTE } from '../../core/units.js';
import type { XmlElement } from '../../core/xml/xml-element.js';
import type { PageDefinition } from '../../pages/page-definition.js';
import type { Answer } from '../../visit/answer.js';
import type { Route } from '../../visit/route.js';
import type { Visit } from '../../visit/visit.js';
import { CacheRule, firstPresent } from './cache-rule.js';

const FREELY_ADMITTED_BYTES = 4 * MEGABYTE;
const RETRY_EVERY = 64;
const CHANGED_PAGE = 'a title, a template or a property that site code had set';

interface KeptPage {
  readonly answer: Answer & { body: Buffer };
  readonly definition: PageDefinition;
  /** What an action had chosen, for which the page was escaped. */
  readonly chosenType: string | undefined;
  readonly checks: readonly (() => boolean)[];
  readonly variableNames: readonly string[];
  /** For a page that opted in: until when it holds, and the personal things that its render looked for. */
  readonly timed?: { expires: number; absentKeys: readonly string[]; personalKeys: readonly string[] };
  /** The generation of the site's files at which the checks last held. */
  checkedAt: number;
}

type BeforeRender = Pick<KeptPage, 'definition' | 'chosenType' | 'checkedAt'>;

/** A page's `<cache>`, and the key of this request's copy. */
interface OptIn {
  readonly rule: CacheRule;
  readonly key: string;
}

/** Room for the compressed forms too, which are kept for as long as the body is. */
const sizeOf = ({ answer, checks }: KeptPage, key: string): number =>
  Math.ceil(answer.body.length * 1.6) + checks.length * 120 + key.length * 2 + 800;

/** In memory of its own: a slice of Node's shared pool would keep the whole pool alive. */
function ownedBytes(body: string | Buffer = ''): Buffer {
  if (typeof body !== 'string') return body;
  const bytes = Buffer.allocUnsafeSlow(Buffer.byteLength(body));
  bytes.write(body);
  return bytes;
}

/** What keeps this request's page from being like any other's, before it has rendered. */
function tailoringOf(visit: Visit): string | undefined {
  if (visit.pageState.isChanged) return CHANGED_PAGE;
  if (visit.rendering !== undefined) return 'content that an action pulled';
  return visit.reads.changedByAction ?? (visit.hasAddedProperties ? 'a property that an action added' : undefined);
}

/** A render that read only files holds for good. Any other holds for a time, and only if its page has opted in. */
function termsOfReuse(
  visit: Visit,
  optIn: OptIn | undefined,
): (Pick<KeptPage, 'variableNames' | 'timed'> & { key: string }) | undefined {
  const { reads, route } = visit;
  if (reads.ruledOutBy === undefined) return { key: route.pageKey, variableNames: [...new Set(reads.variableNames)] };
  if (!optIn) return undefined;
  const absentKeys = optIn.rule.unnamedKeys(visit);
  if (firstPresent(absentKeys, visit) !== undefined) return undefined;
  const expires = Date.now() + optIn.rule.seconds * 1000;
  return {
    key: optIn.key,
    variableNames: [],
    timed: { expires, absentKeys, personalKeys: [...(reads.personalKeys ?? [])] },
  };
}

/** Rendered pages, each reused for as long as a new render would give the same. */
export class OutputCache {
  readonly #pages: LRUCache<string, KeptPage>;
  readonly #admission = new Admission(FREELY_ADMITTED_BYTES);
  readonly #rules = new WeakMap<XmlElement, CacheRule>();
  readonly #rendersNotKept = new WeakMap<Route, number>();

  constructor(
    private readonly files: SiteFiles,
    maxBytes: number,
    /** Notes every file that a render reads, for a command that explains it. */
    private readonly recordsAll = false,
  ) {
    this.#pages = new LRUCache({ maxSize: maxBytes, sizeCalculation: sizeOf });
  }

  /** The page as it was kept, or else as `render` gives it. The actions have run. */
  answer(visit: Visit, render: (visit: Visit) => MaybePromise<Answer>): MaybePromise<Answer> {
    const { route } = visit;
    const { method } = visit.koa.req;
    if (method !== 'GET' && method !== 'HEAD') return render(visit);
    const rule = this.#ruleOf(visit);
    const hasCopy = rule !== undefined || this.#pages.has(route.pageKey);
    if (!hasCopy && !this.#isWorthRecording(route)) return render(visit);

    const optIn = rule && { rule, key: `${route.pageKey} ${rule.variantOf(visit)}` };
    const tailoring = tailoringOf(visit);
    const kept =
      (tailoring === undefined ? this.#find(route.pageKey, visit) : undefined) ??
      (optIn && this.#find(optIn.key, visit));
    if (kept) return kept.answer.status === visit.status ? kept.answer : { ...kept.answer, status: visit.status };

    const { reads, status, chosenType, pageState } = visit;
    const before = { definition: pageState.definition, chosenType, checkedAt: this.files.generation };
    reads.startRecording(rule !== undefined || this.recordsAll);
    if (tailoring !== undefined) reads.volatile(tailoring);
    return andThen(render(visit), (answer) => {
      if (visit.pageState.isChanged) reads.volatile(CHANGED_PAGE);
      reads.isRecording = false;
      // A template that answers for itself, or sets a status or a header, does more than its output shows.
      const didMore = visit.outcome || visit.status !== status || reads.hasSideEffect || reads.hasPersonalChange;
      return (!didMore && this.#keep(answer, visit, before, optIn)) || answer;
    });
  }

  /** Gives the answer as it is kept, if it is. */
  #keep(answer: Answer, visit: Visit, before: BeforeRender, optIn: OptIn | undefined): Answer | undefined {
    const terms = termsOfReuse(visit, optIn);
    if (!terms || !this.#admission.admits(terms.key, this.#pages.calculatedSize)) return undefined;
    const { key, ...conditions } = terms;
    const kept = { ...answer, body: ownedBytes(answer.body), isKept: true };
    this.#pages.set(key, { ...before, ...conditions, answer: kept, checks: visit.reads.checks });
    this.#rendersNotKept.delete(visit.route);
    return kept;
  }

  /** A page that keeps being ruled out is only tried now and then, since noting what it reads takes time. */
  #isWorthRecording(route: Route): boolean {
    const count = this.#rendersNotKept.get(route) ?? 0;
    this.#rendersNotKept.set(route, count + 1);
    return count % RETRY_EVERY === 0 || count < RETRY_EVERY;
  }

  /** Undefined too where the actions have already read or set something personal. */
  #ruleOf(visit: Visit): CacheRule | undefined {
    const element = visit.pageState.definition.cache;
    if (!element) return undefined;
    let rule = this.#rules.get(element);
    if (!rule) this.#rules.set(element, (rule = new CacheRule(element)));
    const setsCookie = visit.koa.res.hasHeader('set-cookie') || visit.reads.hasPersonalChange;
    return rule.seconds > 0 && !setsCookie && firstPresent(rule.unnamedKeys(visit), visit) === undefined
      ? rule
      : undefined;
  }

  #find(key: string, visit: Visit): KeptPage | undefined {
    const page = this.#pages.get(key);
    if (!page) return undefined;
    const { generation } = this.files;
    const isCurrent =
      page.definition === visit.pageState.definition &&
      (!page.timed || page.timed.expires > Date.now()) &&
      (page.checkedAt === generation || page.checks.every((isUnchanged) => isUnchanged()));
    if (!isCurrent) return void this.#pages.delete(key);
    page.checkedAt = generation;
    if (page.chosenType !== visit.chosenType || visit.variables.actionsTouchedAnyOf(page.variableNames))
      return undefined;
    if (page.timed && firstPresent(page.timed.absentKeys, visit) !== undefined) return undefined;
    for (const personalKey of page.timed?.personalKeys ?? []) visit.reads.personal(personalKey);
    visit.isFromCache = true;
    return page;
  }
}
