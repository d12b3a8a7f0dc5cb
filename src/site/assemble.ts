import { ActionRunner } from '../actions/action-runner.js';
import { ParameterActions } from '../actions/parameter-actions.js';
import { createSiteContext, repositoryNamed } from '../actions/site-context.js';
import { andThen } from '../core/maybe-promise.js';
import { BodyReader } from '../http/body-reader.js';
import { CrossSiteGuard } from '../http/cross-site.js';
import { isAuthorsBrowser, isFromThisMachine } from '../http/local-client.js';
import { byName } from '../pages/page-definition.js';
import { OutputCache } from '../pipeline/cache/output-cache.js';
import { ContentPuller } from '../pipeline/content-puller.js';
import { DeclaredContent } from '../pipeline/declared-content.js';
import type { PageForms } from '../pipeline/forms/page-forms.js';
import { PagesById } from '../pipeline/pages-by-id.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { providedVariables } from '../pipeline/provided-variables.js';
import type { ContentRepository } from '../repositories/repository.js';
import type { ComponentView } from '../views/components/component-view.js';
import type { VelocityView } from '../views/velocity/velocity-view.js';
import type { RulesPublisher } from '../views/xml/rules/rules-publisher.js';
import { XmlView } from '../views/xml/xml-view.js';
import type { Visit, VisitSettings } from '../visit/visit.js';
import { createComponentView } from './components.js';
import { createForms } from './forms.js';
import type { Foundation } from './foundation.js';
import { createPublisher } from './publisher.js';
import { createRepositories, publicEntryPaths } from './repositories.js';
import { createRoutes } from './routes.js';
import { createServices } from './services.js';
import { createSessions } from './sessions.js';
import { createTransformer } from './transformer.js';
import { createVelocityView } from './velocity.js';

export interface SiteParts {
  pipeline: Pipeline;
  visitSettings: VisitSettings;
  services: ReturnType<typeof createServices>;
  repositories: ReadonlyMap<string, ContentRepository>;
  velocity: VelocityView;
  forms: PageForms;
  components: ComponentView;
  publisher: RulesPublisher;
  pagesById: PagesById;
  /** The page paths, such as `/news/a.html`, of the entries that are neither private nor drafts. */
  publicEntryPaths(): Promise<string[]>;
  isPrivateEntry(pagePath: string): boolean;
}

const MEGABYTE = 1024 * 1024;

/** Builds the parts of a site and hands each the others that it needs. Runs no site code. */
export function assemble(foundation: Foundation): SiteParts {
  const { config, modules, log, mode } = foundation;
  const repositories = createRepositories(foundation);
  const contentRoots = [...repositories.values()].flatMap(({ files }) => files?.root ?? []);
  foundation.privatePaths.push(...contentRoots.map((root) => root.path));
  const site = createSiteContext(config.text('name'), repositories);
  const actions: ActionRunner = new ActionRunner({
    root: foundation.rootAt(config.folderFor('action-root', 'actions')),
    modules,
    defined: byName(config.element.getChildren('define-action')),
    site,
    limitSeconds: config.limit('action-seconds', 30),
    formOf: (visit) => forms.formOf(visit),
    formsOf: (visit) => forms.formsOf(visit),
  });
  const forms = createForms(foundation, actions);
  const puller: ContentPuller = new ContentPuller(
    repositories,
    actions,
    (source, visit) => velocity.merge(source, visit),
    config.flag('auto-escape', true),
  );
  const declared = new DeclaredContent(puller);
  const showsDetails = (visit: Visit): boolean => !mode.production && isFromThisMachine(visit.koa);
  const components: ComponentView = createComponentView(foundation, {
    forms,
    contentRoots,
    showsDetails,
    staticFileAt: (path) => routes.settings.staticFolder.find(path),
    serviceNamed: (name, visit) => services.provide(name, visit),
  });
  const velocity = createVelocityView(foundation, {
    loadContent: (name, path, visit) => puller.load(repositoryNamed(repositories, name), path, visit),
    directives: new Map([
      ['field', (visit) => forms.fieldDirective(visit)],
      ['component', (visit) => components.directive(visit)],
    ]),
  });
  const routes = createRoutes(foundation, components.routes, (path) =>
    contentRoots.some((root) => root.hasFolder(path)),
  );
  const pagesById = new PagesById(routes);
  const publisher = createPublisher(foundation, { repositories, routes, forms, site });
  const xml = new XmlView(publisher, createTransformer(foundation));
  const providers = providedVariables(site, puller);
  providers.set('form', (visit) => forms.formOf(visit));
  providers.set('forms', (visit) => forms.formsOf(visit));
  providers.set('messages', (visit) => foundation.messagesFor(visit.locale, visit.reads));
  const bodies = new BodyReader(
    {
      bodyBytes: config.limit('body-bytes', MEGABYTE),
      uploadBytes: config.limit('upload-bytes', 25 * MEGABYTE),
      files: config.limit('files', 20),
    },
    foundation.dataRoot,
  );
  const crossSite = new CrossSiteGuard(config.element);
  const sessions = createSessions(foundation);
  const services = createServices(foundation, site, sessions);
  const globalActions = config.element.getChildren('global-action');
  const pipeline = new Pipeline({
    routes,
    actions,
    globalActions,
    parameterActions: config.flag('parameter-actions-enabled', true)
      ? new ParameterActions(actions, config.text('action-identifier') ?? 'action')
      : undefined,
    submitForm: (visit) => (components.answers(visit) ? components.receive(visit) : forms.submit(visit)),
    viewFor: (visit) => (components.answers(visit) ? components : visit.pageState.definition.rules ? xml : velocity),
    receive(visit) {
      crossSite.check(visit);
      return andThen(bodies.read(visit), () => {
        pagesById.reroute(visit);
        if (visit.route.match) visit.pageState.findTitleWith(declared.titleFinderFor(visit));
      });
    },
    prepare(visit) {
      const { staticFile, pathActions, preEvaluationActions } = visit.route;
      const runsNoCode = staticFile && globalActions.length + pathActions.length + preEvaluationActions.length === 0;
      if (!sessions.store.isRemote || (runsNoCode && !visit.koa.search)) return services.prepare(visit);
      return andThen(visit.prefetchSession(), () => services.prepare(visit));
    },
    cache:
      mode.isServing || mode.explains
        ? new OutputCache(foundation.files, config.limit('cache-bytes', 64 * MEGABYTE), mode.explains)
        : undefined,
    audienceOf(visit) {
      if (!showsDetails(visit)) return 'visitor';
      return isAuthorsBrowser(visit.koa) ? 'authors-browser' : 'author';
    },
  });
  const visitSettings: VisitSettings = {
    basePath: config.basePath,
    trustProxy: config.flag('trust-proxy', false),
    maxFields: config.limit('fields', 1000),
    mediaTypes: routes.settings.mediaTypes,
    log,
    sessions,
    staticFileAt: (path, { locale, reads }) =>
      locale.first(path, (name) => routes.settings.staticFolder.find(name, reads)),
    protectedNames: config.flag('protect-reserved-names', false)
      ? new Set([...providers.keys(), ...services.names])
      : undefined,
    provide(name, visit) {
      const { contents } = visit.pageState.definition;
      const content = contents.size > 0 && contents.get(name);
      return content
        ? declared.variableOf(content, visit)
        : (services.provide(name, visit) ?? providers.get(name)?.(visit));
    },
  };
  foundation.privatePaths.push(...config.consulted.keys());
  return {
    pipeline,
    visitSettings,
    services,
    repositories,
    velocity,
    forms,
    components,
    publisher,
    pagesById,
    publicEntryPaths: () => publicEntryPaths(repositories.values()),
    isPrivateEntry: (pagePath) => [...repositories.values()].some((repository) => repository.isPrivate(pagePath)),
  };
}
