import { createAccess } from '../access/setup.js';
import { MiddlewareChain, middlewareModulesIn } from '../http/middleware.js';
import { ActionRunner } from '../actions/action-runner.js';
import { ParameterActions } from '../actions/parameter-actions.js';
import { createSiteContext, type SiteContext } from '../actions/site-context.js';
import { byName } from '../xml/xml-element.js';
import { isFromThisMachine } from '../http/local-client.js';
import { ContentLoader } from '../content/page/content-loader.js';
import { DeclaredContent } from '../content/page/declared-content.js';
import type { Exchange } from '../exchange/exchange.js';
import type { RouteFinder } from '../routing/route-finder.js';
import { createForms } from '../forms/setup.js';
import { createMail } from '../mail/setup.js';
import { createPictures } from '../content/pictures/setup.js';
import type { SiteEnvironment } from './site-environment.js';
import type { SiteDependencies, SiteContainer } from './site-container.js';
import { createPipeline } from '../pipeline/setup.js';
import { createRepositories } from '../content/setup/repositories.js';
import { createRoutes } from '../routing/setup/routes.js';
import type { Schedule } from '../schedule/setup.js';
import { createServices } from '../services/setup.js';
import { siteInternalsOf, siteSettingsOf } from '../java/servlet/setup.js';
import { createSessions } from '../sessions/setup.js';
import { createExchangeSettings } from '../exchange/setup.js';
import { createViews } from '../views/setup/index.js';

export async function createSchedule(environment: SiteEnvironment): Promise<Schedule> {
  return new (await import('../schedule/setup.js')).Schedule(environment);
}

/** Creates a site's components and wires their dependencies. Runs no site code. */
export async function assemble(environment: SiteEnvironment): Promise<SiteContainer> {
  const { config, modules, mode } = environment;
  const showsDetails = (exchange: Exchange): boolean => !mode.production && isFromThisMachine(exchange.koa);

  const access = createAccess(environment, () => assembled);
  const repositories = await createRepositories(environment, access);
  const site: SiteContext = createSiteContext(config.text('name'), repositories, {
    ...siteSettingsOf(environment, () => routes.settings),
    ...siteInternalsOf(environment, () => actions),
  });
  const accountsElement = config.element.getChild('accounts');
  const { accounts, logIns } = accountsElement
    ? (await import('../accounts/setup.js')).createAccounts(accountsElement, environment)
    : {};
  const editor = config.element.getChild('editor')
    ? (await import('../editor/setup.js')).createEditor(environment, repositories, () => assembled)
    : undefined;
  const actions: ActionRunner = new ActionRunner({
    root: environment.sourceRoot('action-root', 'actions'),
    modules,
    defined: byName(config.element.getChildren('define-action')),
    site,
    limitSeconds: environment.actionSeconds,
    isJPublish: config.isJPublish,
    mailFor: await createMail(environment, () => assembled),
    accounts: accounts ?? null,
    editorFor: (exchange) => editor?.editorFor(exchange) ?? null,
    formOf: (exchange) => forms.formOf(exchange),
    formsOf: (exchange) => forms.formsOf(exchange),
    throttleOf: (exchange) => forms.throttleOf(exchange),
  });
  const forms = createForms(environment, actions);
  const contentLoader: ContentLoader = new ContentLoader(
    repositories,
    actions,
    (source, exchange) => templateView.merge(source, exchange),
    (path, variables, exchange) => runShortcode(path, variables, exchange),
    // A renderer module prints content raw, so untrusted text must reach it escaped.
    environment.autoEscape && !config.element.getChild('view-renderer')?.attribute('module'),
    () => routes,
    createPictures(environment, () => routes),
  );
  const declared: DeclaredContent = new DeclaredContent(contentLoader, (name, exchange) =>
    templateView.has(name, exchange),
  );

  const { views, templateView, runShortcode } = createViews(environment, {
    site,
    repositories,
    contentLoader,
    declared,
    forms,
    showsDetails,
    routes: () => routes,
    serviceNamed: (name, exchange) => services.provide(name, exchange),
  });
  const routes: RouteFinder = createRoutes(environment, views.paths, repositories, () => assembled);

  const sessions = await createSessions(environment);
  const services = createServices(environment, site, sessions);
  const middleware = middlewareModulesIn(config.element, environment.moduleSettings);
  const container: SiteDependencies = {
    site,
    access,
    editor,
    middleware: middleware.length > 0 ? new MiddlewareChain(middleware, routes) : undefined,
    repositories,
    contentLoader,
    declared,
    actions,
    parameterActions: config.hasParameterActions
      ? new ParameterActions(actions, config.text('action-identifier') ?? 'action')
      : undefined,
    forms,
    sessions,
    logIns,
    services,
    routes,
    views,
    templateView,
    showsDetails,
  };
  const exchangeSettings = createExchangeSettings(environment, container);
  const pipeline = createPipeline(environment, container);
  const schedule = config.element.getChild('scheduled-action') ? await createSchedule(environment) : undefined;
  // The full list of configuration files is known only at this point.
  environment.keepPrivate(...config.consulted.keys());
  const assembled: SiteContainer = { ...container, exchangeSettings, pipeline, schedule };
  return assembled;
}
