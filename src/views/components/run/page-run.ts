import { finishXml } from '../../escaping/xml.js';
import { andThen, finallyDo, isThenable, whenReady, type MaybePromise, type Pending } from '../../maybe-promise.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FoundPage } from '../lookup/page-finder.js';
import { ComponentInstance } from './component.js';
import type { ComponentCatalog, Component, Definition, EnclosingForm, PageRun } from './model.js';
import { PageEvents } from './page-events.js';
import { PlacementBuilder } from './placement.js';
import { Writer } from './writer.js';

const MAX_HANDOVERS = 20;

export class PageRunner implements PageRun {
  readonly page: Component;
  readonly writer = new Writer();
  isRewinding = false;
  isDetached = false;
  form: EnclosingForm | undefined;
  lastCondition: boolean | undefined;
  /** Undefined if no class of the page listens to its events. */
  #events: PageEvents | undefined;
  /** The page to render, once the `pageValidate` methods have run. */
  #validated: PageRun | undefined;
  #iterations = 0;
  #state: Map<unknown, unknown> | undefined;
  #afterWalk: (() => unknown)[] | undefined;
  #assignments: Promise<unknown>[] | undefined;

  constructor(
    readonly exchange: Exchange,
    readonly catalog: ComponentCatalog,
    definition: Definition,
    readonly found: FoundPage | undefined,
  ) {
    this.page = new ComponentInstance(this, new PlacementBuilder('', 0, definition, undefined), undefined);
    exchange.dependencies.dependOn(
      () => catalog.settings.files.generation === catalog.generation,
      found?.origin.file.name,
    );
  }

  /** A page with its classes loaded and its properties at their initial values. */
  static open(name: string, exchange: Exchange, catalog: ComponentCatalog): MaybePromise<PageRun> {
    const found = catalog.requirePage(name, exchange.locale);
    const definition = catalog.definitionOf(found, exchange.locale);
    return andThen(catalog.load(definition), () => {
      const run = new PageRunner(exchange, catalog, definition, found);
      if (definition.modules.size === 0) return andThen(run.page.initialize(), () => run);
      // The class comes first, since its fields are its properties' initial values.
      if (definition.classFile) void run.page.self;
      const attaching = whenReady(run.page.initialize(), () => (run.#events = PageEvents.within(run.page))?.attach());
      return andThen(attaching, () => run);
    });
  }

  open(name: string): MaybePromise<PageRun> {
    return PageRunner.open(name, this.exchange, this.catalog);
  }

  get pageName(): string {
    return this.page.definition.name;
  }

  get state(): Map<unknown, unknown> {
    return (this.#state ??= new Map());
  }

  componentAt(idPath: string): Component | undefined {
    if (idPath === '') return this.page;
    return idPath.split('.').reduce<Component | undefined>((outer, id) => outer?.child(id), this.page);
  }

  validate(handovers = 0): MaybePromise<PageRun> {
    if (!this.#events) return this;
    if (handovers > MAX_HANDOVERS) {
      throw new SiteError('page-cycle', `pageValidate of ${this.pageName} and other pages keep returning each other`);
    }
    const chosen = andThen(this.#validated ?? this.#events.validate(), (other) =>
      other && other !== this && !this.exchange.outcome ? other.validate(handovers + 1) : this,
    );
    return andThen(chosen, (page) => (this.#validated = page));
  }

  begin(): Pending {
    return this.#events?.beginRender();
  }

  render(): MaybePromise<string> {
    return andThen(this.validate(), (page) => (page === this ? this.#renderValidated() : page.render()));
  }

  #renderValidated(): MaybePromise<string> {
    const text = andThen(this.begin(), () => (this.exchange.outcome ? '' : this.#write()));
    const events = this.#events;
    return events ? andThen(text, (whole) => andThen(events.endRender(), () => whole)) : text;
  }

  #write(): MaybePromise<string> {
    const walk = (): Pending => this.walk(() => this.page.render());
    // `finishXml` needs to know which parts are data, and only captured output records that.
    if (this.exchange.route.match?.viewPage?.type === 'wml') return andThen(this.writer.capture(walk), finishXml);
    return andThen(walk(), () => this.writer.output.text);
  }

  rewind(work: () => Pending): Pending {
    const walk = (): Pending =>
      whenReady(
        this.writer.capture(() => this.walk(work)),
        () => undefined,
      );
    this.isRewinding = true;
    return finallyDo(walk, () => (this.isRewinding = false));
  }

  walk(work: () => Pending): Pending {
    return whenReady(work(), () => {
      this.lastCondition = undefined;
      for (const cleanUp of this.#afterWalk?.splice(0) ?? []) cleanUp();
      return this.settle();
    });
  }

  afterWalk(cleanUp: () => unknown): void {
    (this.#afterWalk ??= []).push(cleanUp);
  }

  awaitLater(assignment: unknown): void {
    if (!isThenable(assignment)) return;
    const pending = Promise.resolve(assignment);
    pending.catch(() => undefined);
    (this.#assignments ??= []).push(pending);
  }

  settle(): Pending {
    const assignments = this.#assignments?.splice(0);
    return assignments?.length ? Promise.all(assignments).then(() => undefined) : undefined;
  }

  countIteration(): void {
    const { loopTurns, outputSize } = this.catalog.settings.limits;
    if (++this.#iterations > loopTurns) {
      throw new SiteError('limit-exceeded', `a page may make at most ${loopTurns} passes through loops and blocks`, {
        hint: 'Raise <limits loop-turns="…"/>.',
      });
    }
    if (this.writer.output.text.length > outputSize) {
      throw new SiteError('limit-exceeded', `a page may have at most ${outputSize} characters`, {
        hint: 'Raise <limits output-size="…"/>.',
      });
    }
  }
}
