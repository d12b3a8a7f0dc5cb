import type { FileRoot } from '../../files/file-root.js';
import type { MaybePromise } from '../maybe-promise.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { writeXml } from '../../xml/write-xml.js';
import { placeOf } from '../../xml/xml-element.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { PageDefinition } from '../../pages/page-definition.js';
import type { ViewCheck, ViewCheckContext } from '../view-check.js';
import type { Description, View } from '../view.js';
import type { Stylesheets } from './output/stylesheets.js';
import { noStylesheet, requireFileName, stylesheetFor, typesPublishedBy } from './page-types.js';
import type { PagesById } from './pages-by-id.js';
import type { RulesPublisher } from './rules/rules-publisher.js';
import { stateOf } from './state/request-state.js';

/** Turns an output document into a page. */
export interface Transformer {
  /** `stylesheet` is a path under the stylesheet root. */
  transform(
    stylesheet: string,
    document: string,
    parameters: Record<string, string>,
    exchange: Exchange,
  ): Promise<string>;
  /** `objects` is an XSL-FO document. */
  toPdf(objects: string, dependencies: RenderDependencies): Promise<Buffer>;
}

export interface XmlRoots {
  readonly rules: FileRoot;
  readonly stylesheets: FileRoot;
}

/** The rules engine and the XSLT and PDF tools. They load when the first XML page is requested. */
export interface XmlTools {
  readonly publisher: RulesPublisher;
  readonly stylesheets: Stylesheets;
  readonly transformer: Transformer;
}

/** Pages whose definition has `<rules>`. */
export class XmlView implements View {
  /** A page's state holds the referer, whether or not its rules use it. */
  readonly variesBy = ['header:referer'];

  constructor(
    private readonly roots: XmlRoots,
    private readonly tools: () => MaybePromise<XmlTools>,
    readonly paths: PagesById,
  ) {}

  matches(page: PageDefinition): boolean {
    return page.rules !== null;
  }

  typesOf(exchange: Exchange): string[] {
    return typesPublishedBy(exchange.pageState.definition.element);
  }

  async render(exchange: Exchange): Promise<string | Buffer> {
    const { element, rules } = exchange.pageState.definition;
    const { pageType, path, locale } = exchange.page;
    const stylesheet = stylesheetFor(element, pageType);
    if (!element.getChild('stylesheet')) throw noStylesheet(element);
    if (!stylesheet || !rules)
      throw new SiteError('page-type-not-found', `the page has no stylesheet for ${pageType}`, { status: 404 });
    requireFileName(stylesheet);
    const { publisher, transformer } = await this.tools();
    const state = stateOf(exchange, element.attribute('id'), (url) => this.paths.idAt(url, exchange));
    const output = await publisher.publish(rules, state, exchange);
    if (exchange.outcome) return '';
    const document = writeXml(output);
    if (!stylesheet.text) return `<?xml version="1.0"?>\n${document}\n`;
    const parameters = { 'base-path': exchange.settings.basePath, 'page-path': path, locale };
    try {
      const result = await transformer.transform(stylesheet.text, document, parameters, exchange);
      return pageType === 'pdf' ? await transformer.toPdf(result, exchange.dependencies) : result;
    } catch (error) {
      throw locate(error, placeOf(stylesheet, '#text'));
    }
  }

  describe({ page, pageState }: Exchange): Description {
    const { element, rules } = pageState.definition;
    const stylesheet = stylesheetFor(element, page.pageType)?.text;
    return {
      rules: rules ? [this.roots.rules.nameOf(rules.text)] : [],
      stylesheet: stylesheet ? [this.roots.stylesheets.nameOf(stylesheet)] : [],
    };
  }

  async check({ findings }: ViewCheckContext): Promise<ViewCheck> {
    const { XmlPageCheck } = await import('./check.js');
    for (const conflict of this.paths.conflicts()) findings.report(conflict);
    const { publisher, stylesheets } = await this.tools();
    return new XmlPageCheck(findings, publisher, stylesheets);
  }
}
