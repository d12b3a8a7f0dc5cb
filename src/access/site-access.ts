import type { Document } from '../content/entries/document.js';
import type { EntryAudience } from '../content/entries/entry-audience.js';
import { isPage } from '../content/entries/kinds.js';
import { isChosenByVisitor, isOwnPath } from '../content/page/content-loader.js';
import type { Shown } from '../content/queries/shown.js';
import type { Snapshot } from '../content/queries/snapshot.js';
import type { Reader } from '../content/repository-settings.js';
import type { ContentAccess, ContentRepository, Owner, Withholding } from '../content/repository.js';
import { forEachInTurns } from '../content/turns.js';
import { SiteError } from '../errors/site-error.js';
import { Exchange } from '../exchange/exchange.js';
import { credentialsOf } from '../http/without-network.js';
import type { SiteContainer } from '../site/site-container.js';
import type { XmlElement } from '../xml/xml-element.js';
import { AUTHOR, nextChangeOf, obstacleFor, rolesAskedBy, STRANGER, type Obstacle } from './audience.js';
import { currentMaking, isAskingGuards } from './dry-run.js';
import { isAdmitted, type Guards, type Verdicts } from './guards.js';
import type { Gate } from './probe.js';
import { enforceProtections } from './protect.js';
import {
  decide,
  mayRefuse,
  NOBODY,
  standingAt,
  surveyOf,
  type Decision,
  type Standing,
  type Survey,
} from './survey.js';

/** A site is shut as a whole if these are. Its home page alone may redirect, or have a guard of its own. */
const wholeSiteUrlsOf = ({ settings }: ContentRepository): string[] =>
  ['/', '/any-other-page.html'].map((path) => settings.basePath + path);

/** Works out the audiences of a site's entries, and holds them against visitors with `obstacleFor`. */
export class SiteAccess implements ContentAccess {
  /** The latest of each repository, with and without its guards. */
  readonly #surveys = new WeakMap<ContentRepository, Map<boolean, Promise<Survey>>>();

  constructor(
    private readonly site: () => SiteContainer,
    private readonly guards: () => Guards,
    private readonly newGuards: () => Guards,
    private readonly hasProtections: boolean,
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
    const isUnfiltered = withPrivate || isAskingGuards();
    const survey = await this.#surveyOf(repository, snapshot, isUnfiltered);
    dependencies?.expireAt(survey.expires);
    if (survey.guards) dependencies?.dependOn(this.#unchangedCheck(survey.guards));
    const verdicts = survey.hasGuarded ? await this.#verdictsFor(reader) : undefined;
    // Site code may keep what it finds for later visitors, and a guard is asked as if its visitor saw drafts.
    const seesDrafts = survey.hasDrafts && !isAskingGuards() && visitor.seesDrafts;
    const user = survey.roles ? visitor.user : null;
    const key = JSON.stringify([seesDrafts, withPrivate, user && survey.roles?.filter((role) => user.hasRole(role))]);
    const asker = verdicts ?? STRANGER;
    let byKey = survey.decisions.get(asker);
    if (!byKey) survey.decisions.set(asker, (byKey = new Map<string, Decision>()));
    let decision = byKey.get(key);
    if (decision?.survey !== survey) {
      const shown = decide(survey, decision, key, { seesDrafts, user }, verdicts, withPrivate);
      byKey.set(key, (decision = { survey, shown }));
    }
    const result = await decision.shown;
    if (verdicts && result.admittedCount > 0) dependencies?.personal('what guards say to this visitor');
    return result;
  }

  /** Whether the reader's visitor could open an entry's page now. */
  async mayOpen(repository: ContentRepository, document: Document, reader: Reader): Promise<boolean> {
    return !(await this.#obstacleOf(await this.#standingOf({ repository, document }, reader), reader));
  }

  /** Data is left alone, and so is a POST: a log-in reads the record of a visitor who may not open it. */
  async refusesChoice(
    repository: ContentRepository,
    path: string,
    document: Document,
    reader: Reader,
  ): Promise<boolean> {
    const { visitor } = reader;
    if (!(visitor instanceof Exchange) || !['GET', 'HEAD'].includes(visitor.koa.method)) return false;
    const isChosen = isPage(document.kind) && !isOwnPath(path, visitor) && isChosenByVisitor(path, visitor);
    return isChosen && this.#turnsAway(repository, document, reader);
  }

  /** Whether `<protect>` or a guard, and not what the entry says of itself, keeps the visitor from its page. */
  async #turnsAway(repository: ContentRepository, document: Document, reader: Reader): Promise<boolean> {
    const obstacle = await this.#obstacleOf(await this.#standingOf({ repository, document }, reader), reader);
    return obstacle === 'role' || obstacle === 'guard';
  }

  /**
   * Whether an entry that a template names is kept from the visitor. Where the whole site is shut, the visitor is on
   * a log-in or error page, which needs its parts.
   */
  async withholds(
    repository: ContentRepository,
    document: Document,
    reader: Reader,
    isIncluded: boolean,
  ): Promise<Withholding> {
    const { visitor = STRANGER, locale } = reader;
    const unmetAt = (url: string): XmlElement[] =>
      this.site()
        .routes.findNow(url, locale)
        .protections.filter((protection) => obstacleFor(visitor, { roles: rolesAskedBy([protection]) }));
    const unmet = this.hasProtections ? unmetAt(repository.urlOf(document, locale)) : [];
    if (unmet.length > 0) {
      const isWholeSite = wholeSiteUrlsOf(repository)
        .map(unmetAt)
        .every((there) => unmet.every((one) => there.includes(one)));
      return isWholeSite || (await repository.audiences.of(document)).hasNoPage ? undefined : 'withheld';
    }
    if (!isPage(document.kind) || (isIncluded && this.#isFragment(document))) return undefined;
    if (!(await this.#turnsAway(repository, document, reader))) return undefined;
    const areOpen = await Promise.all(wholeSiteUrlsOf(repository).map((url) => this.#isOpenAt(url, reader)));
    if (!areOpen.includes(true)) return undefined;
    // A page may include it in order to be guarded by it.
    const { contentActions, hasRefusingBody } = this.guards().gateOf(repository, document);
    return isIncluded && (hasRefusingBody || contentActions.length > 0) ? 'only-run' : 'withheld';
  }

  isNamedByTemplate(path: string): boolean {
    return this.guards().views.namedPaths.has(path);
  }

  /** Such as a header. A guard that covers its path is there to shut a folder of fragments, or covers every path. */
  #isFragment({ kind, bodyStart, path }: Document): boolean {
    const { pages, locales } = this.site().routes.settings;
    return kind === 'html' && bodyStart === 0 && !pages.ownMatch(locales.inName(`/${path}`)?.path ?? `/${path}`);
  }

  /** Whether `<protect>` or an action applies to an entry's page and not to all. Runs no site code. */
  hasOwnGuards(repository: ContentRepository, document: Document): boolean {
    const { roles, hasOwnActions, failure } = this.guards().gateOf(repository, document);
    return roles.length > 0 || hasOwnActions || failure !== undefined;
  }

  /** Like `mayOpen`, for whatever is at a stored path, such as a folder or a file beside content. */
  async mayOpenPath(repository: ContentRepository, path: string, reader: Reader): Promise<boolean> {
    const { routes } = this.site();
    const url = repository.ownUrlOf(path);
    if (!(await this.#isOpenAt(url, reader))) return false;
    const { owners = [] } = await routes.find(url, reader.locale);
    for (const { repository: holder, document } of owners)
      if (await this.mayOpen(holder, document, reader)) return true;
    return owners.length === 0;
  }

  /** The entries whose pages the reader's visitor could open if they were published. */
  async pastGuards(repository: ContentRepository, documents: Document[], reader: Reader): Promise<Document[]> {
    const guards = this.guards();
    const passes = this.#gateTestFor(reader);
    const admitted: Document[] = [];
    await forEachInTurns(documents, (document) => {
      if (this.#isKeptToCode(repository, document, repository.audiences.isMarkedPrivate(document), reader))
        return undefined;
      const gate = guards.mayCover(document) ? guards.gateOf(repository, document) : undefined;
      if (!gate || !mayRefuse(gate)) return admitted.push(document);
      return passes(gate).then((hasPassed) => hasPassed && admitted.push(document));
    });
    return admitted;
  }

  /** The same for an encoded path at which nothing need be stored. */
  passesGuardsAt(url: string, reader: Reader): Promise<boolean> {
    return this.#gateTestFor(reader)(this.guards().gateAt(url, reader.locale));
  }

  /** Finds out who the visitor is once, for any number of gates. */
  #gateTestFor(reader: Reader): (gate: Gate) => Promise<boolean> {
    const { strangers } = this.guards();
    const { user } = reader.visitor ?? STRANGER;
    let verdicts: Promise<Verdicts | undefined> | undefined;
    return async (gate) => {
      // Code that is itself being asked cannot wait for a verdict, and what it finds is sent to nobody.
      if (isAskingGuards()) return true;
      const standing = await standingAt(gate, {}, strangers);
      const obstacle = obstacleFor({ user, seesDrafts: false }, standing);
      if (obstacle !== 'guard') return !obstacle;
      return (await (await (verdicts ??= this.#verdictsFor(reader)))?.admits(gate)) === true;
    };
  }

  /** A record that no page shows is often made private to keep it to the site's own code. */
  #isKeptToCode(repository: ContentRepository, document: Document, isPrivate: boolean, { locale }: Reader): boolean {
    return isPrivate && !this.site().routes.findNow(repository.urlOf(document, locale), locale).match;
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
  async #refusalOf(
    standing: Standing,
    exchange: Exchange,
  ): Promise<{ obstacle: Obstacle; send: () => void } | undefined> {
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

  async #isOpenAt(url: string, reader: Reader): Promise<boolean> {
    const standing = await this.#withGate({}, (guards) => !guards.isEmpty && guards.gateAt(url, reader.locale), reader);
    return !(await this.#obstacleOf(standing, reader));
  }

  async #obstacleOf(standing: Standing, reader: Reader): Promise<Obstacle | undefined> {
    const { visitor = STRANGER, dependencies } = reader;
    const obstacle = obstacleFor(visitor, standing);
    if (obstacle !== 'guard' || !standing.gate) return obstacle;
    const hasPassed = (await (await this.#verdictsFor(reader))?.admits(standing.gate)) === true;
    if (hasPassed) dependencies?.personal('what guards say to this visitor');
    return obstacleFor(visitor, standing, hasPassed);
  }

  async #standingOf({ repository, document }: Owner, reader: Reader): Promise<Standing> {
    // Front matter that cannot be read may have been meant to hide the entry.
    const written = await repository.audiences.of(document, reader.dependencies).catch(() => NOBODY);
    reader.dependencies?.expireAt(nextChangeOf(written));
    if (this.#isKeptToCode(repository, document, written.isPrivate === true, reader))
      return { ...written, hasNoPage: true };
    return this.#withGate(
      written,
      (guards) => guards.mayCover(document) && guards.gateOf(repository, document),
      reader,
    );
  }

  async #withGate(
    written: EntryAudience,
    gateOf: (guards: Guards) => Gate | false,
    { dependencies }: Reader,
  ): Promise<Standing> {
    const guards = this.guards();
    dependencies?.dependOn(this.#unchangedCheck(guards));
    const gate = !isAskingGuards() && !obstacleFor(AUTHOR, written) && gateOf(guards);
    if (!gate) return written;
    const { strangers } = guards;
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
    const making = isUnfiltered ? undefined : currentMaking();
    if (making) {
      // The survey that requests share may be waiting for this very service, so it gets one of its own.
      making.waitsForQuery = true;
      return surveyOf(repository, snapshot, this.newGuards(), undefined);
    }
    let surveys = this.#surveys.get(repository);
    if (!surveys) this.#surveys.set(repository, (surveys = new Map<boolean, Promise<Survey>>()));
    const after = async (latest: Promise<Survey> | undefined): Promise<Survey> => {
      const known = await latest?.catch(() => undefined);
      const guards = isUnfiltered ? undefined : this.guards();
      const valid = known && known.guards === guards && Date.now() < known.expires ? known : undefined;
      return valid?.snapshot === snapshot ? valid : surveyOf(repository, snapshot, guards, valid);
    };
    // Each waits for the one before, so that requests which overlap do not all start from nothing.
    const survey = after(surveys.get(isUnfiltered));
    surveys.set(isUnfiltered, survey);
    return survey;
  }
}
