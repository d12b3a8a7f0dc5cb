import { filesIn } from '../files/file-root.js';
import { SHARED_FILE, sharedValidatorsIn } from '../forms/form-library.js';
import { formVocabulary, sharedVocabulary } from '../forms/form-rules.js';
import { moduleFor } from '../forms/validator-modules.js';
import { readValidators, type Validator } from '../forms/validators.js';
import { withoutSuffix } from '../urls/paths.js';
import type { FormFields } from '../views/view-check.js';
import { placeOf } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';
import type { ModuleCheck } from './modules.js';

/** Checks each form's file. Returns the names of each form's fields; undefined for one that cannot be read. */
export function checkForms({ container, findings }: CheckContext, modules: ModuleCheck): FormFields {
  const { library } = container.forms;
  const forms = new Map<string, string[] | undefined>();
  const useModules = (validators: readonly Validator[] = []): void => {
    for (const { kind, subject, element } of validators) {
      if (kind === 'module') modules.use(placeOf(element), 'validator', () => moduleFor(library.root, subject));
    }
  };
  for (const [path, file] of filesIn(library.root, /\.xml$/)) {
    const root = findings.readXml(file, path === SHARED_FILE ? sharedVocabulary : formVocabulary);
    const names = root?.getChildren('element').flatMap((element) => element.attribute('name') ?? []);
    if (path !== SHARED_FILE) forms.set(withoutSuffix(path), names);
    if (!root) continue;
    if (path === SHARED_FILE) {
      const shared = sharedValidatorsIn(root);
      for (const element of root.getChildren('shared-validator')) {
        useModules(findings.attempt(file.name, () => readValidators(element, () => shared)));
      }
      continue;
    }
    // Each field is also read apart from the others, so that the first mistake does not hide the next.
    const elements = root.getChildren('element').filter((element) => element.attribute('name'));
    const fields = elements.flatMap((one) => findings.attempt(file.name, () => library.fieldOf(one)) ?? []);
    for (const field of fields) useModules(field.validators);
    findings.attempt(file.name, () => library.define(elements));
  }
  return forms;
}
