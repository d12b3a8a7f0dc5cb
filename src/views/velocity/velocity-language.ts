import { outputKindOf, type OutputKind } from '../escaping/escapers.js';
import type { Markup } from '../escaping/markup.js';
import { isXmlType } from '../escaping/xml.js';
import { logProblem } from '../../logging/log.js';
import type { MaybePromise } from '../maybe-promise.js';
import { SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import type { Exchange, TemplateRun } from '../../exchange/exchange.js';
import type { LanguageCheck, TemplateLanguage } from '../template-view.js';
import type { ViewCheckContext } from '../view-check.js';
import { contentSource } from './content-source.js';
import { VelocityEngine, type HostDirective, type TemplateHost } from './engine/engine.js';
import { parseLocation, type VelocityLanguageSettings } from './language-settings.js';

class Host implements TemplateHost {
  readonly #chosenAtStart: Exchange['chosenType'];
  readonly #startsAsXml: boolean;

  constructor(
    private readonly settings: VelocityLanguageSettings,
    private readonly exchange: Exchange,
    readonly output: OutputKind,
    readonly warn: TemplateHost['warn'],
    contentType: string,
  ) {
    this.#chosenAtStart = exchange.chosenType;
    this.#startsAsXml = isXmlType(contentType);
  }

  /** A template may change its type from HTML to XML without being rendered again. */
  get isXml(): boolean {
    const { chosenType } = this.exchange;
    return chosenType && chosenType !== this.#chosenAtStart ? isXmlType(chosenType) : this.#startsAsXml;
  }

  get(name: string): unknown {
    return this.exchange.variables.getForTemplate(name);
  }

  set(name: string, value: unknown): void {
    this.exchange.variables.setByTemplate(name, value);
  }

  load(location: string): MaybePromise<Source | Markup | string> {
    const { repository, path } = parseLocation(location);
    if (repository !== undefined) return this.settings.loadContent(repository, path, this.exchange);
    const source = this.exchange.locale.first(path, (name) =>
      this.settings.templates.find(name, this.exchange.dependencies),
    );
    if (!source) throw this.settings.templates.notFound(path, path);
    return source;
  }

  libraries(): readonly Source[] {
    return this.settings.libraries(this.exchange.dependencies);
  }

  directive(name: string): HostDirective | undefined {
    return this.settings.directives.get(name)?.create(this.exchange);
  }

  sideEffect(): void {
    this.exchange.dependencies.markUncacheable('an object that the template changed');
  }
}

/** Keeps what a template sets from the page that it is part of. */
class FragmentHost extends Host {
  variables = new Map<string, unknown>();

  override get(name: string): unknown {
    return this.variables.has(name) ? this.variables.get(name) : super.get(name);
  }

  override set(name: string, value: unknown): void {
    this.variables.set(name, value);
  }
}

export class VelocityLanguage implements TemplateLanguage {
  readonly engine: VelocityEngine;
  readonly sourceOf = contentSource;
  readonly #warned = new WeakMap<Source, Map<number, SiteError>>();

  constructor(readonly settings: VelocityLanguageSettings) {
    this.engine = new VelocityEngine(settings.engine);
  }

  start(exchange: Exchange, contentType: string): TemplateRun {
    const output = this.settings.autoEscape ? outputKindOf(contentType) : 'plain';
    return this.engine.start(new Host(this.settings, exchange, output, this.#warnerFor(exchange), contentType));
  }

  /** Runs a template that gives a piece of HTML, such as a shortcode's, with variables of its own. */
  runFragment(path: string, variables: Map<string, unknown>, exchange: Exchange): MaybePromise<Markup> {
    const host = new FragmentHost(this.settings, exchange, 'markup', this.#warnerFor(exchange), 'text/html');
    host.variables = variables;
    return this.engine.start(host).merge(host.load(path) as Source);
  }

  hasCode(source: Source): boolean {
    // A lone `#word`, such as a colour, is read as a macro call without arguments.
    return this.engine
      .inspect(source)
      .tree.body.some((node) => node.type !== 'text' && (node.type !== 'call' || node.args));
  }

  async check(context: ViewCheckContext, templates: readonly Source[]): Promise<LanguageCheck> {
    const { checkVelocity } = await import('./check/templates.js');
    return checkVelocity(context, this.engine, this.settings, templates);
  }

  /** Each place is logged once, and noted for every page that it is on. */
  #warnerFor({ dependencies }: Exchange): TemplateHost['warn'] {
    const { warnings } = this.settings;
    if (!warnings) return undefined;
    return (code, message, place, isDoubtful) => {
      const known = this.#warned.get(place.source) ?? new Map<number, SiteError>();
      const mistake = known.get(place.offset) ?? new SiteError(code, message, { place });
      if (!known.has(place.offset)) logProblem(warnings, 'warn', mistake);
      this.#warned.set(place.source, known.set(place.offset, mistake));
      if (!isDoubtful) dependencies.noteMistake(mistake);
    };
  }
}
