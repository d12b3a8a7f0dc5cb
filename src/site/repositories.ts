import type { EncodingRule } from '../core/encodings.js';
import { FileRoot } from '../core/files/file-root.js';
import type { SiteFiles } from '../core/files/site-files.js';
import { SiteError } from '../core/site-error.js';
import { placeOf, XmlElement } from '../core/xml/xml-element.js';
import { ContentRepository } from '../repositories/repository.js';
import type { SiteConfig } from './config/site-config.js';

const USUAL_REPOSITORY = new XmlElement('repository', { name: 'content' });

export function createRepositories(
  config: SiteConfig,
  files: SiteFiles,
  encodings: readonly EncodingRule[],
  inputEncoding: string | undefined,
): Map<string, ContentRepository> {
  const elements = config.element.getChildren('repository');
  const repositories = new Map<string, ContentRepository>();
  for (const element of elements.length > 0 ? elements : [USUAL_REPOSITORY]) {
    const [name, classname] = [element.attribute('name') ?? '', element.attribute('classname')];
    if (repositories.has(name)) {
      throw new SiteError('repeated-name', `there are two repositories named "${name}"`, {
        place: placeOf(element, 'name'),
      });
    }
    if (classname && !/FileSystemRepository$/.test(classname)) {
      throw new SiteError('unknown-repository-type', `the repository class ${classname} is not available`, {
        place: placeOf(element, 'classname'),
      });
    }
    const root = new FileRoot(files, config.resolve(element.childText('root') ?? name));
    const configDir = element.childText('config-dir') ?? (classname?.includes('Extended') ? 'config' : undefined);
    const configRoot = configDir === undefined ? undefined : new FileRoot(files, config.resolve(configDir, root.path));
    repositories.set(name, new ContentRepository(name, root, configRoot, encodings, inputEncoding));
  }
  return repositories;
}
