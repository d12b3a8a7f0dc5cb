import type { Markup } from './escaping/markup.js';
import type { MaybePromise } from './maybe-promise.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import { withoutSuffix } from '../urls/paths.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { Exchange, TemplateRun } from '../exchange/exchange.js';
import type { ContentTemplate } from '../content/entries/document.js';
import type { ContentRepository } from '../content/repository.js';
import type { TemplateFolder } from './template-folder.js';
import type { Description, View } from './view.js';
import type { ViewCheck, ViewCheckContext } from './view-check.js';

export interface LanguageCheck {
  /** The repositories from which a template is sure to pull the page's own path. */
  pulledBy(template: Source | undefined): ContentRepository[];
  scopeAt?: ViewCheck['scopeAt'];
}

/** The language in which a site's templates and content are written. */
export interface TemplateLanguage {
  start(exchange: Exchange, contentType: string): TemplateRun;
  /** False only if running `source` is sure to print it unchanged. */
  hasCode(source: Source): boolean;
  /** Gives the text to run for content, where the language needs it changed. */
  sourceOf?(content: ContentTemplate): Source;
  /** Reports the mistakes in the templates, and in the content that runs as one. */
  check(context: ViewCheckContext, templates: readonly Source[]): Promise<LanguageCheck>;
}

/** Pages whose definition names a template. */
export class TemplateView implements View {
  constructor(
    readonly templates: TemplateFolder,
    private readonly language: TemplateLanguage,
    /** For the templates of built-in pages, whose language a site's settings do not change. */
    private readonly builtInLanguage: () => TemplateLanguage,
  ) {}

  matches(): boolean {
    return true;
  }

  templateActions(exchange: Exchange): readonly XmlElement[] {
    return this.templates.actionsOf(exchange.pageState.templateName);
  }

  has(fullName: string, { locale, dependencies }: Exchange): boolean {
    return locale.first(fullName, (name) => this.templates.find(name, dependencies)) !== undefined;
  }

  typesOf(exchange: Exchange): string[] {
    return this.templates.typesOf(exchange.pageState.templateName);
  }

  render(exchange: Exchange, contentType: string): MaybePromise<string> {
    const { templates } = this;
    const { fullTemplateName, templateName, pageType } = exchange.page;
    const source = exchange.locale.first(fullTemplateName, (name) => templates.find(name, exchange.dependencies));
    if (source) return this.#start(exchange, contentType, fullTemplateName).render(source);
    if (templates.typesOf(templateName).length === 0)
      throw templates.missingFor(exchange.pageState.definition.element, templateName, pageType);
    throw new SiteError('page-type-not-found', `there is no ${templates.root.nameOf(fullTemplateName)}`, {
      status: 404,
    });
  }

  /** Renders a template that is not the page's, such as a mail's. */
  renderFile(fullName: string, exchange: Exchange, contentType: string): MaybePromise<string> {
    const source = exchange.locale.first(fullName, (name) => this.templates.find(name, exchange.dependencies));
    if (!source) throw this.templates.notFound(fullName, fullName);
    return this.#start(exchange, contentType, fullName).render(source);
  }

  notFound(name: string, type: string): SiteError {
    return this.templates.notFound(name, `${name}.${type}`, withoutSuffix);
  }

  /** Runs content as a template, in the context of the page that is being rendered. */
  merge(content: ContentTemplate, exchange: Exchange): MaybePromise<Markup> {
    const source = this.language.sourceOf?.(content) ?? content;
    return (exchange.templateRun ?? this.#start(exchange, exchange.route.contentType)).merge(source);
  }

  findsCodeIn(content: Source): boolean {
    return this.language.hasCode(content);
  }

  describe({ locale, page }: Exchange): Description {
    const file = locale.first(page.fullTemplateName, (name) => this.templates.root.find(name));
    return { template: file ? [file.name] : [] };
  }

  async check(context: ViewCheckContext): Promise<ViewCheck> {
    const { checkTemplates } = await import('./template-check.js');
    return checkTemplates(context, this.templates, this.language);
  }

  #start(exchange: Exchange, contentType: string, fullName = exchange.page.fullTemplateName): TemplateRun {
    const isBuiltIn = this.templates.root.builtIn.some((layer) => layer.find(fullName));
    return (exchange.templateRun = (isBuiltIn ? this.builtInLanguage() : this.language).start(exchange, contentType));
  }
}
