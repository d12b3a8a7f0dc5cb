import type { ActionRunner } from '../actions/action-runner.js';
import { FormLibrary } from './form-library.js';
import { validatorModules } from './validator-modules.js';
import { FormMessages } from './form-messages.js';
import { PageForms } from './page/page-forms.js';
import type { SiteEnvironment } from '../site/site-environment.js';

export function createForms(environment: SiteEnvironment, actions: ActionRunner): PageForms {
  const root = environment.sourceRoot('form-root', 'forms');
  const library = new FormLibrary(root, validatorModules(root, environment.modules, environment.actionSeconds));
  return new PageForms(
    library,
    actions,
    ({ locale, dependencies }) =>
      new FormMessages(locale.tag, environment.messagesFor(locale, dependencies), environment.timeZone),
  );
}
