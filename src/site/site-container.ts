import type { LogIns } from '../accounts/log-ins.js';
import type { MiddlewareChain } from '../http/middleware.js';
import type { ActionRunner } from '../actions/action-runner.js';
import type { ParameterActions } from '../actions/parameter-actions.js';
import type { SiteContext } from '../actions/site-context.js';
import type { ContentLoader } from '../content/page/content-loader.js';
import type { DeclaredContent } from '../content/page/declared-content.js';
import type { PageForms } from '../forms/page/page-forms.js';
import type { Document } from '../content/entries/document.js';
import type { Reader } from '../content/repository-settings.js';
import type { Editor } from '../editor/editor.js';
import type { EditorSteps, Pipeline, PipelineParts } from '../pipeline/pipeline.js';
import type { RouteFinder } from '../routing/route-finder.js';
import type { ContentAccess, ContentRepository } from '../content/repository.js';
import type { Schedule } from '../schedule/setup.js';
import type { Services } from '../services/services.js';
import type { Exchange, ExchangeSettings } from '../exchange/exchange.js';
import type { TemplateView } from '../views/template-view.js';
import type { ViewList } from '../views/view.js';

/** Whom `<protect>` and the site's own guards let through, whether or not anything is published there. */
interface GuardTests {
  pastGuards(repository: ContentRepository, documents: Document[], reader: Reader): Promise<Document[]>;
  passesGuardsAt(url: string, reader: Reader): Promise<boolean>;
}

export interface EditorHooks extends EditorSteps {
  editorFor(exchange: Exchange): Editor;
  /** The paths that renamed entries had, without the base path. */
  formerPaths(): string[];
  /** Another number after each change that an editor makes. */
  lastEdit(): number;
  readonly editsDatabase: boolean;
}

/** What a site's pipeline is made from. */
export interface SiteDependencies {
  readonly site: SiteContext;
  readonly access: ContentAccess & Pick<PipelineParts, 'enforceOwners'> & GuardTests;
  /** Only with `<editor>`. */
  readonly editor: EditorHooks | undefined;
  readonly middleware: MiddlewareChain | undefined;
  readonly repositories: ReadonlyMap<string, ContentRepository>;
  readonly contentLoader: ContentLoader;
  readonly declared: DeclaredContent;
  readonly actions: ActionRunner;
  readonly parameterActions: ParameterActions | undefined;
  readonly forms: PageForms;
  readonly sessions: ExchangeSettings['sessions'];
  /** Only with `<accounts>`. */
  readonly logIns: LogIns | undefined;
  readonly services: Services;
  readonly routes: RouteFinder;
  readonly views: ViewList;
  readonly templateView: TemplateView;
  /** Whether the client may see the details of an error. */
  readonly showsDetails: (exchange: Exchange) => boolean;
}

export interface SiteContainer extends SiteDependencies {
  readonly pipeline: Pipeline;
  /** Undefined on a site with no `<scheduled-action>`. */
  readonly schedule: Schedule | undefined;
  readonly exchangeSettings: ExchangeSettings;
}
