import type { ActionRunner } from '../actions/action-runner.js';
import type { ParameterActions } from '../actions/parameter-actions.js';
import type { SiteContext } from '../actions/site-context.js';
import type { ContentPuller } from '../pipeline/content/content-puller.js';
import type { DeclaredContent } from '../pipeline/content/declared-content.js';
import type { PageForms } from '../pipeline/forms/page-forms.js';
import type { Pipeline } from '../pipeline/pipeline.js';
import type { PagesById } from '../pipeline/routing/pages-by-id.js';
import type { RouteFinder } from '../pipeline/routing/route-finder.js';
import type { ContentRepository } from '../repositories/repository.js';
import type { Services } from '../services/services.js';
import type { ComponentView } from '../views/components/component-view.js';
import type { VelocityView } from '../views/velocity/velocity-view.js';
import type { View } from '../views/view.js';
import type { Stylesheets } from '../views/xml/output/stylesheets.js';
import type { RulesPublisher } from '../views/xml/rules/rules-publisher.js';
import type { Visit, VisitSettings } from '../visit/visit.js';

/** What a site's pipeline is made from. */
export interface Parts {
  readonly site: SiteContext;
  readonly repositories: ReadonlyMap<string, ContentRepository>;
  readonly puller: ContentPuller;
  readonly declared: DeclaredContent;
  readonly actions: ActionRunner;
  readonly parameterActions: ParameterActions | undefined;
  readonly forms: PageForms;
  readonly sessions: VisitSettings['sessions'];
  readonly services: Services;
  readonly routes: RouteFinder;
  readonly pagesById: PagesById;
  readonly velocity: VelocityView;
  readonly components: ComponentView;
  readonly publisher: RulesPublisher;
  readonly stylesheets: Stylesheets;
  readonly viewFor: (visit: Visit) => View;
  /** Whether the client may see the details of an error. */
  readonly showsDetails: (visit: Visit) => boolean;
}

export interface SiteParts extends Parts {
  readonly pipeline: Pipeline;
  readonly visitSettings: VisitSettings;
}
