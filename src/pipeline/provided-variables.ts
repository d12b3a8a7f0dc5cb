import type { SiteContext } from '../actions/site-context.js';
import { escapeTool, type EscapeTool } from '../java/values/escape-tool.js';
import { DateUtilities } from '../java/formats/date-utilities.js';
import { NumberUtilities } from '../java/formats/number-utilities.js';
import { repositoryNamed } from '../content/repositories.js';
import { contextForTemplates } from '../java/servlet/context.js';
import { encodingMapOf } from '../java/servlet/encoding-map.js';
import type { SiteSettings } from '../java/servlet/site.js';
import { UrlUtilities } from '../exchange/url-utilities.js';
import type { Exchange } from '../exchange/exchange.js';
import type { ContentLoader } from '../content/page/content-loader.js';
import { TemplateRepository } from '../content/page/template-repository.js';
import { shownIn, type TimeZone } from '../java/formats/time-zones.js';
import type { Form, Forms } from '../forms/form.js';
import type { MessageAccessor, Messages } from '../locales/messages.js';

export interface TemplateSite
  extends
    SiteSettings,
    Pick<SiteContext, 'name' | 'getAttribute' | 'setAttribute' | 'removeAttribute' | 'getAttributeNames'> {
  getRepository(name: string): TemplateRepository;
  getRepositories(): TemplateRepository[];
  getServletContext(): unknown;
}

/** The type of each provided variable. The build describes these for `check`, which asks nothing of any other. */
export interface ProvidedValues extends Pick<
  Exchange,
  'page' | 'request' | 'response' | 'session' | 'syslog' | 'user'
> {
  params: Readonly<Record<string, string>>;
  site: TemplateSite;
  application: TemplateSite;
  esc: EscapeTool;
  urlUtilities: UrlUtilities;
  url_util: UrlUtilities;
  url_utils: UrlUtilities;
  dateUtilities: DateUtilities;
  numberUtilities: NumberUtilities;
  characterEncodingMap: ReturnType<typeof encodingMapOf>;
  now: Date;
  form: Form;
  forms: Forms;
  messages: Messages;
  i18n: MessageAccessor;
}

type Maker<Value = unknown> = (exchange: Exchange) => Value;
type TypedMaker = {
  [Name in keyof ProvidedValues]: [Name, Maker<ProvidedValues[Name] | undefined>];
}[keyof ProvidedValues];

/** `$site`: as actions see it, without its internals, and with repositories that can only be read. */
function siteForTemplates(
  site: SiteContext,
  settings: SiteSettings,
  contentLoader: ContentLoader,
  exchange: Exchange,
): TemplateSite {
  const changing = (): SiteContext => {
    exchange.dependencies.markUncacheable('a site attribute');
    return site;
  };
  const own = {
    name: site.name,
    getAttribute: (name: string) => changing().getAttribute(name),
    setAttribute: (name: string, value: unknown) => changing().setAttribute(name, value),
    removeAttribute: (name: string) => changing().removeAttribute(name),
    getRepository: (name: string) =>
      new TemplateRepository(repositoryNamed(contentLoader.repositories, name), contentLoader, exchange),
    getAttributeNames: () => changing().getAttributeNames(),
    getRepositories: () =>
      [...contentLoader.repositories.values()].map((each) => new TemplateRepository(each, contentLoader, exchange)),
    getServletContext: () => exchange.provided('site'),
  };
  // Properties that follow a spread are many times slower to add.
  return Object.assign({}, settings, own);
}

function readClock(exchange: Exchange): Date {
  exchange.dependencies.markUncacheable('the clock');
  return new Date();
}

/** The variables that every template has. Each is made when it is first read. */
export function providedVariables(
  site: SiteContext,
  settings: SiteSettings,
  contentLoader: ContentLoader,
  timeZone: TimeZone,
): Map<string, Maker> {
  const urlUtilities: Maker<UrlUtilities> = (exchange) => new UrlUtilities(exchange);
  const providers = new Map<string, Maker>([
    ['page', (exchange) => exchange.page],
    ['params', (exchange) => exchange.route.params],
    ['request', (exchange) => exchange.request],
    ['response', (exchange) => exchange.response],
    ['session', (exchange) => exchange.session],
    ['site', (exchange) => siteForTemplates(site, settings, contentLoader, exchange)],
    ['application', (exchange) => exchange.provided('site') as TemplateSite],
    ['syslog', (exchange) => exchange.syslog],
    ['esc', () => escapeTool],
    ['urlUtilities', urlUtilities],
    // Aliases from early JPublish versions.
    ['url_util', urlUtilities],
    ['url_utils', urlUtilities],
    ['dateUtilities', (exchange) => new DateUtilities(exchange.page.locale, () => readClock(exchange), timeZone)],
    ['numberUtilities', (exchange) => new NumberUtilities(exchange.page.locale)],
  ] satisfies TypedMaker[]);
  for (const [name, repository] of contentLoader.repositories) {
    providers.set(name, (exchange) => new TemplateRepository(repository, contentLoader, exchange));
  }
  return providers;
}

/** The user, and `$now` and JPublish's other variables. Their names are not reserved, and anything else of the same name wins. */
export function unreservedVariables(settings: SiteSettings, timeZone: TimeZone): Map<string, Maker> {
  const providers = new Map<string, Maker>([
    ['user', (exchange) => exchange.user ?? undefined],
    ['characterEncodingMap', (exchange) => encodingMapOf(exchange.encoding)],
    ['now', (exchange) => shownIn(timeZone, readClock(exchange))],
  ] satisfies TypedMaker[]);
  return settings.isDebug() ? providers.set('context', contextForTemplates) : providers;
}
