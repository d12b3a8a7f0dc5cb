import type { ActionRunner } from '../actions/action-runner.js';
import { FormLibrary } from '../forms/form-library.js';
import { validatorModules } from '../forms/validator-modules.js';
import { Wording } from '../forms/wording.js';
import { PageForms } from '../pipeline/forms/page-forms.js';
import type { Foundation } from './foundation.js';

export function createForms(foundation: Foundation, actions: ActionRunner): PageForms {
  const root = foundation.sourceRoot('form-root', 'forms');
  const library = new FormLibrary(root, validatorModules(root, foundation.modules, foundation.actionSeconds));
  return new PageForms(
    library,
    actions,
    ({ locale, reads }) => new Wording(locale.tag, foundation.messagesFor(locale, reads)),
  );
}
