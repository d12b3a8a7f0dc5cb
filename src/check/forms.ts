import { tagsOf } from '../content/links/html-tags.js';
import { SiteError } from '../errors/site-error.js';
import type { Source } from '../errors/source.js';
import { filesIn } from '../files/file-root.js';
import { SHARED_FILE, sharedValidatorsIn } from '../forms/form-library.js';
import { FIELD_TYPES, formVocabulary, sharedVocabulary } from '../forms/form-rules.js';
import { moduleFor } from '../forms/validator-modules.js';
import { readValidators, type Validator } from '../forms/validators.js';
import { withoutSuffix } from '../urls/paths.js';
import type { FormFields } from '../views/view-check.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';
import type { ModuleCheck } from './modules.js';

/** The vocabulary has reported any other. */
const hasKnownType = (field: XmlElement): boolean =>
  ['', ...FIELD_TYPES].includes(field.attribute('type')?.toLowerCase() ?? '');

/** Without a method, a browser puts what was typed in the address, and the page just shows again. */
export function checkFormMethods({ findings }: CheckContext, markup: readonly Source[]): void {
  for (const source of markup.filter(({ text }) => text.includes('#field('))) {
    const tags = tagsOf(source.text).filter(({ name }) => name === 'form');
    for (const [index, { kind, start, end }] of tags.entries()) {
      // Template code in the tag may add the attribute.
      if (kind === 'end' || /method|\s[$#]/i.test(source.text.slice(start, end))) continue;
      if (!source.text.slice(end, tags[index + 1]?.start).includes('#field(')) continue;
      const hint = 'Write <form method="post">, or method="get" if an action reads it from the query.';
      const problem = new SiteError('form-not-posted', 'this form has no method, so it is never posted', { hint });
      findings.warn(problem, { source, offset: start });
    }
  }
}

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
    const typed = elements.filter(hasKnownType);
    const fields = typed.flatMap((one) => findings.attempt(file.name, () => library.fieldOf(one)) ?? []);
    for (const field of fields) useModules(field.validators);
    if (typed.length === elements.length) findings.attempt(file.name, () => library.define(elements));
  }
  return forms;
}
