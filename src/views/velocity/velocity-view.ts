import type { Logger } from 'pino';
import { outputKindOf, type OutputKind } from '../../core/escaping/escapers.js';
import type { Markup } from '../../core/escaping/markup.js';
import { logProblem } from '../../core/log.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import { withoutSuffix } from '../../core/paths.js';
import { locate, SiteError } from '../../core/site-error.js';
import type { Reads } from '../../core/reads.js';
import type { Place, Source } from '../../core/source.js';
import { placeOf, type XmlElement } from '../../core/xml/xml-element.js';
import type { Visit } from '../../visit/visit.js';
import type { View } from '../view.js';
import {
  VelocityEngine,
  type HostDirective,
  type Rendering,
  type TemplateHost,
  type VelocitySettings,
} from './engine/engine.js';
import type { TemplateFolder } from './template-folder.js';

export interface VelocityViewSettings {
  engine: VelocitySettings;
  templates: TemplateFolder;
  autoEscape: boolean;
  /** Where likely mistakes are reported; undefined in production. */
  warnings: Logger | undefined;
  libraries(reads?: Reads): readonly Source[];
  /** What `#parse("repository:name://path")` prints or runs. */
  loadContent(repository: string, path: string, visit: Visit): MaybePromise<Source | Markup | string>;
  /** Macros that the server provides. */
  directives: ReadonlyMap<string, (visit: Visit) => HostDirective>;
}

export const LOCATION = /^(?:repository:([^:/]+):\/\/|template:\/\/)?(.*)$/s;

class Host implements TemplateHost {
  constructor(
    private readonly settings: VelocityViewSettings,
    private readonly visit: Visit,
    readonly output: OutputKind,
    readonly warn: TemplateHost['warn'],
  ) {}

  get(name: string): unknown {
    return this.visit.variables.getForTemplate(name);
  }

  set(name: string, value: unknown): void {
    this.visit.variables.setByTemplate(name, value);
  }

  load(location: string): MaybePromise<Source | Markup | string> {
    const [, repository, path = ''] = LOCATION.exec(location) ?? [];
    if (repository !== undefined) return this.settings.loadContent(repository, path, this.visit);
    const source = this.visit.locale.first(path, (name) => this.settings.templates.find(name, this.visit.reads));
    if (!source) throw this.settings.templates.notFound(path, path);
    return source;
  }

  libraries(): readonly Source[] {
    return this.settings.libraries(this.visit.reads);
  }

  directive(name: string): HostDirective | undefined {
    return this.settings.directives.get(name)?.(this.visit);
  }

  sideEffect(): void {
    this.visit.reads.volatile('an object that the template changed');
  }
}

/** Pages whose definition names a Velocity template. */
export class VelocityView implements View {
  readonly engine: VelocityEngine;
  readonly #warned = new WeakMap<Source, Set<number>>();

  constructor(readonly settings: VelocityViewSettings) {
    this.engine = new VelocityEngine(settings.engine);
  }

  templateActions(visit: Visit): readonly XmlElement[] {
    return this.settings.templates.actionsOf(visit.pageState.templateName);
  }

  typesOf(visit: Visit): string[] {
    return this.settings.templates.typesOf(visit.pageState.templateName);
  }

  render(visit: Visit, contentType: string): MaybePromise<string> {
    const { templates } = this.settings;
    const { fullTemplateName, templateName } = visit.page;
    const source = visit.locale.first(fullTemplateName, (name) => templates.find(name, visit.reads));
    if (source) return this.#start(visit, contentType).render(source);
    if (templates.typesOf(templateName).length > 0) {
      throw new SiteError('page-type-not-found', `there is no ${templates.root.nameOf(fullTemplateName)}`, {
        status: 404,
      });
    }
    const { element } = visit.pageState.definition;
    const place = placeOf(element.getChild('template') ?? element, '#text');
    throw locate(templates.notFound(templateName, fullTemplateName, withoutSuffix), place);
  }

  /** Runs content as a template, in the context of the page that is being rendered. */
  merge(source: Source, visit: Visit): MaybePromise<Markup> {
    const rendering = (visit.rendering as Rendering | undefined) ?? this.#start(visit, visit.route.contentType);
    return rendering.merge(source);
  }

  #start(visit: Visit, contentType: string): Rendering {
    const output = this.settings.autoEscape ? outputKindOf(contentType) : 'plain';
    const host = new Host(this.settings, visit, output, this.settings.warnings && this.#warnOnce);
    return (visit.rendering = this.engine.start(host));
  }

  readonly #warnOnce = (code: string, message: string, place: Place): void => {
    const offsets = this.#warned.get(place.source) ?? new Set();
    if (offsets.has(place.offset) || !this.settings.warnings) return;
    this.#warned.set(place.source, offsets.add(place.offset));
    logProblem(this.settings.warnings, 'warn', new SiteError(code, message, { place }));
  };
}
