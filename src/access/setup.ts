import { OPEN_PATHS } from '../accounts/paths.js';
import { publishedUrlOf } from '../config/site-url.js';
import type { FileStore } from '../content/stores/file-store.js';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { isFromThisMachine } from '../http/local-client.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { isWithin } from '../urls/paths.js';
import { Guards, type GuardKinds } from './guards.js';
import { Prober } from './probe.js';
import { asciiOf, RefusingViews } from './refusing-views.js';
import { SiteAccess } from './site-access.js';
import type { SiteConfig } from '../config/site-config.js';
import type { RequestState } from '../exchange/request-state.js';
import { PathCalls, type PathSubject } from '../routing/path-calls.js';
import type { User } from '../sessions/user.js';
import { XmlElement } from '../xml/xml-element.js';

/** Who a request's visitor is. With `<accounts>`, `LogIns` answers instead. */
export const identify = ({ sessionState }: RequestState): User | null => sessionState.userForSiteCode();

/** Drafts are for the author's own machine, as the details of errors are. */
export function seesDrafts(request: RequestState, { mode }: SiteEnvironment): boolean {
  return !mode.production && (request.isFromCommand || isFromThisMachine(request.koa));
}

/** Finds the `<protect>` elements of a path. None covers its own log-in page, which nobody could then reach. */
export function protectionFinder(config: SiteConfig): (subject: PathSubject, asked: string) => XmlElement[] {
  const elements = config.element.getChildren('protect');
  const protections = new PathCalls(elements, config);
  const accountPaths = config.element.getChild('accounts') ? OPEN_PATHS : [];
  const logInPages = new Map(
    elements.map((protection) => {
      const paths = [protection.attribute('log-in')?.replace(/[?#].*/, '') ?? [], accountPaths].flat();
      const pages = paths.map((path) => new XmlElement('log-in', { path }));
      return [protection, new PathCalls(pages, config)];
    }),
  );
  return (subject, asked) =>
    protections
      .matching(subject)
      .filter((protection) => !logInPages.get(protection)?.matching({ ...subject, paths: [asked] }).length);
}

/** Told by the text, since most definitions need not be parsed until they are asked for. */
const namesAction = (file: SiteFile): boolean => asciiOf(file).includes('-action');

function hasActionsIn(root: FileRoot): boolean {
  try {
    return root.allPaths().some((path) => path.endsWith('.xml') && root.find(path)?.derive(namesAction));
  } catch {
    // What cannot be read may be a guard.
    return true;
  }
}

export function createAccess(environment: SiteEnvironment, site: () => SiteContainer): SiteAccess {
  const { config, files, pageRoot, dataRoot } = environment;
  const templateRoot = environment.sourceRoot('template-root', 'templates');
  const stores = (): FileStore[] => [...site().repositories.values()].flatMap((repository) => repository.files ?? []);
  const viewRoots = [templateRoot, pageRoot, environment.sourceRoot('component-root', 'components')];
  const moduleRoots = [environment.sourceRoot('action-root', 'actions'), environment.serviceRoot];
  const kindsOfGuards = (byView: boolean): GuardKinds => ({
    byPath: ['protect', 'path-action', 'pre-evaluation-action'].some((name) => config.element.getChild(name)),
    byPage: byView || stores().some((store) => store.configRoot) || [pageRoot, templateRoot].some(hasActionsIn),
  });
  const isContent = (path: string): boolean =>
    !/\.(xml|[cm]?[jt]sx?)$/i.test(path) &&
    stores().some(({ root }) => isWithin(root.realPath, path) && !isWithin(root.realPath, files.base));

  let guards: Guards | undefined;
  // An edited entry is asked about again because it is a new document. The others need not be.
  const stopListening = files.onChange((paths) => {
    const changed = paths.filter((path) => !isWithin(dataRoot, path) && !path.endsWith('.log'));
    if (guards?.dependsOnContent || !changed.every(isContent)) guards = undefined;
  });
  environment.onClose(stopListening);
  const newGuards = (): Guards => {
    const { repositories, exchangeSettings } = site();
    const views = new RefusingViews({
      views: viewRoots,
      modules: moduleRoots,
      content: [...repositories.values()].flatMap(({ files, settings }) => (settings.isTrusted && files?.root) || []),
      provided: exchangeSettings.providedNames,
    });
    const prober = new Prober(site(), publishedUrlOf(config), environment.actionSeconds, views);
    return new Guards(site(), prober, views, kindsOfGuards(views.hasTemplates));
  };
  let lastEdit: number | undefined;
  const currentGuards = (): Guards => {
    // No watcher reports an edit in a database, and another worker may have made it.
    const { editor } = site();
    const edit = editor?.editsDatabase ? editor.lastEdit() : undefined;
    if (edit !== lastEdit && guards?.dependsOnContent) guards = undefined;
    lastEdit = edit;
    return (guards ??= newGuards());
  };
  const hasProtections = config.element.getChild('protect') !== null;
  return new SiteAccess(site, currentGuards, newGuards, hasProtections);
}
