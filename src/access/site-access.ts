import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Document } from '../content/entries/document.js';
import type { EntryAudience } from '../content/entries/entry-audience.js';
import type { Shown } from '../content/queries/collections.js';
import type { Snapshot } from '../content/queries/entry-index.js';
import type { Reader } from '../content/repository-settings.js';
import type { ContentAccess, ContentRepository, Owner } from '../content/repository.js';
import { forEachInTurns } from '../content/turns.js';
import { SiteError } from '../errors/site-error.js';
import { Exchange } from '../exchange/exchange.js';
import { credentialsOf } from '../http/without-network.js';
import type { SiteContainer } from '../site/site-container.js';
import { encodePath } from '../urls/paths.js';
import {
  AUTHOR,
  isPublishedFor,
  nextChangeOf,
  obstacleFor,
  STRANGER,
  type Obstacle,
  type Visitor,
} from './audience.js';
import { currentDryRun } from './dry-run.js';
import { ASKED_AT_ONCE, isAdmitted, type Gate, type Guards, type Verdicts } from './guards.js';
import { enforceProtections } from './protect.js';

/** An entry's whole audience, and the gate at which a visitor may be asked. */
type Standing = EntryAudience & { readonly gate?: Gate };

/** The audiences of a snapshot's entries, by id, for as long as no date passes and no verdict gets old. */
interface Survey {
  readonly standings: readonly (Standing | undefined)[];
  readonly expires: number;
  readonly guards: Guards | undefined;
  /** What visitors may differ in. Asking for more would make pages personal for nothing. */
  readonly hasDrafts: boolean;
  readonly roles: readonly string[] | undefined;
  readonly hasGuarded: boolean;
  readonly shown: WeakMap<Survey | Verdicts, Map<string, Promise<Shown>>>;
}

/** A file that is being deployed refuses its requests for a moment. */
const RETRY_MILLISECONDS = 1000;
const NOBODY: EntryAudience = { from: Infinity, isDraft: false };

async function inBatches<T>(items: readonly T[], visit: (item: T) => Promise<unknown>): Promise<void> {
  const starts = Array.from({ length: Math.ceil(items.length / ASKED_AT_ONCE) }, (_, index) => index * ASKED_AT_ONCE);
  await forEachInTurns(starts, (start) => Promise.all(items.slice(start, start + ASKED_AT_ONCE).map(visit)));
}

/** Works out the audiences of a site's entries, and holds them against visitors with `obstacleFor`. */
export class SiteAccess implements ContentAccess {
  readonly #surveys = new WeakMap<Snapshot, Map<boolean, Promise<Survey>>>();
  /** By what they show, so that visitors who see the same share one collection and its sorted results. */
  readonly #distinct = new WeakMap<Snapshot, LRUCache<string, Shown>>();

  constructor(
    private readonly site: () => SiteContainer,
    private readonly guards: () => Guards,
  ) {}

  /** The entries that a reader's lists may hold. With `withPrivate`, that is all that are published. */
  async shownIn(
    repository: ContentRepository,
    snapshot: Snapshot,
    reader: Reader,
    withPrivate: boolean,
  ): Promise<Shown> {
    const { visitor = STRANGER, dependencies } = reader;
    // A guard that makes a query cannot wait for its own verdict, and what it finds is sent to nobody.
    const isUnfiltered = withPrivate || currentDryRun() !== undefined;
    const survey = await this.#surveyOf(repository, snapshot, isUnfiltered);
    dependencies?.expireAt(survey.expires);
    if (survey.guards) dependencies?.dependOn(this.#unchangedCheck(survey.guards));
    const verdicts = survey.hasGuarded ? await this.#verdictsFor(reader) : undefined;
    const seesDrafts = survey.hasDrafts && visitor.seesDrafts;
    const user = survey.roles ? visitor.user : null;
    const key = JSON.stringify([seesDrafts, withPrivate, user && survey.roles?.filter((role) => user.hasRole(role))]);
    let byKey = survey.shown.get(verdicts ?? survey);
    if (!byKey) survey.shown.set(verdicts ?? survey, (byKey = new Map<string, Promise<Shown>>()));
    let shown = byKey.get(key);
    if (!shown)
      byKey.set(key, (shown = this.#decideAll(snapshot, survey, { seesDrafts, user }, verdicts, withPrivate)));
    const result = await shown;
    if (verdicts && result.hasGuarded) dependencies?.personal('what guards say to this visitor');
    return result;
  }

  /** Whether the reader's visitor could open an entry's page now. */
  async mayOpen(repository: ContentRepository, document: Document, reader: Reader): Promise<boolean> {
    return this.#isOpen(await this.#standingOf({ repository, document }, reader), reader);
  }

  /** Whether `<protect>` or an action applies to an entry's page and not to all. Runs no site code. */
  hasOwnGuards(repository: ContentRepository, document: Document): boolean {
    const { roles, hasOwnActions, failure } = this.guards().gateOf(repository, document);
    return roles.length > 0 || hasOwnActions === true || failure !== undefined;
  }

  /** Like `mayOpen`, for whatever is at a stored path, such as a folder or a file beside content. */
  async mayOpenPath(repository: ContentRepository, path: string, reader: Reader): Promise<boolean> {
    const { routes } = this.site();
    const url = `${repository.settings.basePath}/${encodePath(path.toWellFormed())}`;
    const guards = this.guards();
    if (!(await this.#isOpen(await this.#withGate({}, () => guards.gateAt(url, reader.locale), reader), reader)))
      return false;
    const { owners = [] } = await routes.find(url, reader.locale);
    for (const { repository: holder, document } of owners)
      if (await this.mayOpen(holder, document, reader)) return true;
    return owners.length === 0;
  }

  /** Ends a request for an entry's file or former address, unless the visitor may open one of the entries it belongs to. */
  async enforceOwners(exchange: Exchange, owners: readonly Owner[]): Promise<void> {
    const closed: Standing[] = [];
    for (const owner of owners) {
      const standing = await this.#standingOf(owner, exchange);
      if (!obstacleFor(STRANGER, standing)) return;
      closed.push(standing);
    }
    if (closed.length === 0) return;
    exchange.dependencies.personal('the user');
    let refuse: (() => void) | undefined;
    for (const standing of closed) {
      const refusal = await this.#refusalOf(standing, exchange);
      if (!refusal) return;
      if (refusal.obstacle === 'role' || refusal.obstacle === 'guard') refuse ??= refusal.send;
    }
    if (refuse) return refuse();
    throw new SiteError('page-not-found', `no page or file answers ${exchange.path}`, { status: 404 });
  }

  /** Asks the guards afresh, since a visitor who has just been turned out must not get another file. */
  async #refusalOf(standing: Standing, exchange: Exchange): Promise<{ obstacle: Obstacle; send(): void } | undefined> {
    const { routes } = this.site();
    const { gate } = standing;
    const obstacle = obstacleFor(exchange, standing);
    if (!obstacle) return undefined;
    if (obstacle !== 'guard' || !gate) {
      const protections = gate ? routes.findNow(gate.url, gate.locale).protections : [];
      return { obstacle, send: () => enforceProtections(exchange, protections) };
    }
    const result = await this.guards().ask(gate, credentialsOf(exchange.koa, true));
    if (!result.refusal || !obstacleFor(exchange, standing, isAdmitted(gate, result))) return undefined;
    const { status, location, failure } = result.refusal;
    const send = (): void => {
      if (result.challenge) exchange.setHeader('WWW-Authenticate', result.challenge);
      if (location !== undefined || failure) exchange.end({ status, location, failure });
      else exchange.response.sendError(status >= 400 ? status : 403);
    };
    return { obstacle, send };
  }

  async #isOpen(standing: Standing, reader: Reader): Promise<boolean> {
    const { visitor = STRANGER, dependencies } = reader;
    const obstacle = obstacleFor(visitor, standing);
    if (obstacle !== 'guard' || !standing.gate) return !obstacle;
    const hasPassed = (await (await this.#verdictsFor(reader))?.admits(standing.gate)) === true;
    if (hasPassed) dependencies?.personal('what guards say to this visitor');
    return !obstacleFor(visitor, standing, hasPassed);
  }

  async #standingOf({ repository, document }: Owner, reader: Reader): Promise<Standing> {
    // Front matter that cannot be read may have been meant to hide the entry.
    const written = await repository.audienceOf(document, reader.dependencies).catch(() => NOBODY);
    reader.dependencies?.expireAt(nextChangeOf(written));
    // A record that no page shows is often made private to keep it to the site's own code.
    if (
      written.isPrivate &&
      !this.site().routes.findNow(repository.urlOf(document, reader.locale), reader.locale).match
    )
      return { ...written, hasNoPage: true };
    return this.#withGate(written, () => this.guards().gateOf(repository, document), reader);
  }

  async #withGate(written: EntryAudience, gateOf: () => Gate, { dependencies }: Reader): Promise<Standing> {
    const guards = this.guards();
    dependencies?.dependOn(this.#unchangedCheck(guards));
    if (guards.isEmpty || currentDryRun() || obstacleFor(AUTHOR, written)) return written;
    const [gate, { strangers }] = [gateOf(), guards];
    const standing = await standingAt(gate, written, strangers);
    if (gate.failure) dependencies?.markUncacheable('guards that cannot be read');
    if (gate.guards !== undefined) dependencies?.expireAt(strangers.expires);
    return standing;
  }

  /** Made here, so that it holds on to none of a request's objects. */
  #unchangedCheck(guards: Guards): () => boolean {
    return () => this.guards() === guards || (guards.isEmpty && this.guards().isEmpty);
  }

  async #verdictsFor({ visitor }: Reader): Promise<Verdicts | undefined> {
    return visitor instanceof Exchange ? this.guards().verdictsFor(visitor) : undefined;
  }

  async #surveyOf(repository: ContentRepository, snapshot: Snapshot, isUnfiltered: boolean): Promise<Survey> {
    let surveys = this.#surveys.get(snapshot);
    if (!surveys) this.#surveys.set(snapshot, (surveys = new Map<boolean, Promise<Survey>>()));
    const known = surveys.get(isUnfiltered);
    const survey = await known;
    const guards = isUnfiltered ? undefined : this.guards();
    if (survey && survey.guards === guards && Date.now() < survey.expires) return survey;
    // Another request may have started a new one meanwhile.
    if (surveys.get(isUnfiltered) === known) surveys.set(isUnfiltered, surveyOf(repository, snapshot, guards));
    return surveys.get(isUnfiltered) as Promise<Survey>;
  }

  async #decideAll(
    snapshot: Snapshot,
    { standings }: Survey,
    visitor: Visitor,
    verdicts: Verdicts | undefined,
    withPrivate: boolean,
  ): Promise<Shown> {
    const [published, listed] = [new Uint8Array(standings.length), new Uint8Array(standings.length)];
    const guarded: number[] = [];
    await forEachInTurns(standings.entries(), ([id, standing]) => {
      if (!standing || !isPublishedFor(visitor, standing)) return;
      published[id] = 1;
      const obstacle = standing.isPrivate ? 'private' : obstacleFor(visitor, standing);
      if (withPrivate || !obstacle) listed[id] = 1;
      else if (obstacle === 'guard' && verdicts) guarded.push(id);
    });
    await inBatches(guarded, async (id) => {
      const standing = standings[id] as Required<Standing>;
      listed[id] = Number(!obstacleFor(visitor, standing, await verdicts?.admits(standing.gate)));
    });
    const hasGuarded = guarded.some((id) => listed[id]);
    const key = createHash('sha256').update(published).update(listed).update(String(hasGuarded)).digest('base64');
    let distinct = this.#distinct.get(snapshot);
    if (!distinct) this.#distinct.set(snapshot, (distinct = new LRUCache({ max: 50 })));
    const shown = distinct.get(key) ?? { published, listed, hasGuarded };
    distinct.set(key, shown);
    return shown;
  }
}

async function standingAt(gate: Gate, written: EntryAudience, strangers: Verdicts): Promise<Standing> {
  if (gate.failure) return { ...written, ...NOBODY };
  const isGuarded = !(await strangers.admits(gate));
  return isGuarded || gate.roles.length > 0 ? { ...written, roles: gate.roles, isGuarded, gate } : written;
}

/** Without `guards`, only front matter counts. */
async function surveyOf(
  repository: ContentRepository,
  snapshot: Snapshot,
  guards: Guards | undefined,
): Promise<Survey> {
  const standings: (Standing | undefined)[] = [];
  const gates: [id: number, gate: Gate][] = [];
  let expires = Infinity;
  await forEachInTurns(snapshot.documents.entries(), ([id, document]) => {
    const written = (standings[id] = document && repository.audienceIn(snapshot, document));
    if (!written) return;
    expires = Math.min(expires, nextChangeOf(written));
    if (!guards || guards.isEmpty || written.isPrivate || obstacleFor(AUTHOR, written)) return;
    const gate = guards.gateOf(repository, document);
    if (gate.failure) expires = Math.min(expires, Date.now() + RETRY_MILLISECONDS);
    if (gate.failure || gate.guards !== undefined || gate.roles.length > 0) gates.push([id, gate]);
  });
  if (guards) {
    const { strangers } = guards;
    await inBatches(
      gates,
      async ([id, gate]) => (standings[id] = await standingAt(gate, standings[id] ?? {}, strangers)),
    );
    if (gates.some(([, gate]) => gate.guards !== undefined)) expires = Math.min(expires, strangers.expires);
  }
  const lists = gates.flatMap(([, gate]) => gate.roles);
  return {
    standings,
    expires,
    guards,
    hasDrafts: standings.some((standing) => standing?.isDraft),
    roles: lists.length > 0 ? [...new Set(lists.flat())] : undefined,
    hasGuarded: standings.some((standing) => standing?.isGuarded),
    shown: new WeakMap(),
  };
}
