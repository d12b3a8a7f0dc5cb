import { MAX_TEXT_BYTES } from '../../files/site-file.js';
import { SiteError } from '../../errors/site-error.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { SiteInstance } from '../../site/site-instance.js';

/** The folders of the site's code, and of the views that keep state, by element and usual name. */
const CODE_ROOTS = {
  'action-root': 'actions',
  'service-root': 'services',
  'form-root': 'forms',
  'component-root': 'components',
  'rules-root': 'rules',
};
const CODE_FILE = /\.(?:[cm]?[jt]s|page|jwc)$/i;
/** Through these a template can set an attribute of the site, or write to a repository. */
const SHARED_OBJECT = /\$!?\{?(?:site|application)\b(?!\.(?:get)?name\b)|ServletContext/i;

const namesCode = (element: XmlElement): boolean =>
  /action$|^(?:service|publishable)$/.test(element.getName()) ||
  element.attribute('module') !== undefined ||
  element.getChildren().some(namesCode);

/** Whether the site has no code of its own, and keeps all its content in files. */
export function isMadeOfFiles({ environment, container }: SiteInstance): boolean {
  const { config, pageRoot } = environment;
  return (
    !config.isJPublish &&
    !namesCode(config.element) &&
    [...container.repositories.values()].every(({ files }) => files) &&
    Object.entries(CODE_ROOTS).every(([name, usual]) => environment.sourceRoot(name, usual).allPaths().length === 0) &&
    !pageRoot.allPaths().some((path) => CODE_FILE.test(path))
  );
}

/** Whether one page's template could leave something that another page reads. In doubt, it could. */
export async function templatesShareState({ environment, container }: SiteInstance): Promise<boolean> {
  // Macro libraries may lie outside the template folder.
  if (environment.velocity.libraries) return true;
  const root = environment.sourceRoot('template-root', 'templates');
  try {
    for (const file of root.allPaths().flatMap((path) => root.find(path) ?? []))
      if (CODE_FILE.test(file.path) || file.size > MAX_TEXT_BYTES || SHARED_OBJECT.test(file.peek().text)) return true;
    for (const repository of container.repositories.values())
      for (const document of await repository.documents())
        if (SHARED_OBJECT.test(document.template?.text ?? '')) return true;
    return false;
  } catch (error) {
    if (error instanceof SiteError) return true;
    throw error;
  }
}
