import type { Secret } from '../../../core/secret.js';
import type { Visit } from '../../../visit/visit.js';
import type { Interaction } from '../seams.js';

export interface InteractionSettings {
  readonly secret: Secret;
  /** The site's PageForms. */
  readonly forms: object;
  showsDetails(visit: Visit): boolean;
}

export const createInteraction: (settings: InteractionSettings) => Interaction = () => ({
  components: {},
  prefixes: {},
  builtIns: {},
  beans: {},
  isTriggeredBy: () => false,
  beforeRender: (run) => run,
  afterFailure(failure) {
    throw failure;
  },
  notify: () => undefined,
  serviceAt: () => undefined,
  serve: () => '',
});
