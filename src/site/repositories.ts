import { FileRoot } from '../core/files/file-root.js';
import { logProblem } from '../core/log.js';
import { PathPattern } from '../core/path-pattern.js';
import { SiteError } from '../core/site-error.js';
import { isTrue, placeOf, XmlElement } from '../core/xml/xml-element.js';
import { isData, kindOf, pagePathOf } from '../repositories/entries/kinds.js';
import { ContentRepository } from '../repositories/repository.js';
import { FileStore } from '../repositories/stores/file-store.js';
import { builtInRepositoryVocabulary } from './config/repository-rule.js';
import type { Foundation } from './foundation.js';
import { createStore } from './stores.js';

const USUAL_REPOSITORY = new XmlElement('repository', { name: 'content' });

function createFileStore(element: XmlElement, { config, files, encodings, velocity }: Foundation): FileStore {
  const classname = element.attribute('classname');
  if (classname && !/FileSystemRepository$/.test(classname)) {
    throw new SiteError('unknown-repository-type', `the repository class ${classname} is not available`, {
      place: placeOf(element, 'classname'),
    });
  }
  const root = new FileRoot(files, config.resolve(element.childText('root') ?? element.attribute('name') ?? ''));
  const configDir = element.childText('config-dir') ?? (classname?.includes('Extended') ? 'config' : undefined);
  const configRoot = configDir === undefined ? undefined : new FileRoot(files, config.resolve(configDir, root.path));
  return new FileStore(root, configRoot, encodings, velocity.inputEncoding);
}

export function createRepositories(foundation: Foundation): Map<string, ContentRepository> {
  const { config, locales, log, mode } = foundation;
  const elements = config.element.getChildren('repository');
  const repositories = new Map<string, ContentRepository>();
  for (const element of elements.length > 0 ? elements : [USUAL_REPOSITORY]) {
    const name = element.attribute('name') ?? '';
    if (repositories.has(name)) {
      throw new SiteError('repeated-name', `there are two repositories named "${name}"`, {
        place: placeOf(element, 'name'),
      });
    }
    if (element !== USUAL_REPOSITORY && !element.attribute('module')) builtInRepositoryVocabulary.check(element);
    const store = createStore(element, foundation);
    if (store) foundation.onClose(() => store.close?.());
    const isWritable = isTrue(element.childText('write-allowed'));
    const repository = new ContentRepository(name, store ?? createFileStore(element, foundation), {
      isWritable,
      isTrusted: isTrue(element.attribute('trusted'), !store && !isWritable),
      privatePaths: element.getChildren('private').map((rule) => new PathPattern(rule.attribute('path') ?? '')),
      hidesDrafts: mode.production,
      basePath: config.basePath,
      locales,
      warn: (problem) => logProblem(log, 'warn', problem),
    });
    repositories.set(name, repository);
  }
  return repositories;
}

/** A translation also stands for its original's page. A repository that cannot list is skipped. */
export async function publicEntryPaths(repositories: Iterable<ContentRepository>): Promise<string[]> {
  const pages = new Set<string>();
  for (const repository of repositories) {
    try {
      for (const path of await repository.list('', false)) {
        const kind = kindOf(path);
        if (!kind || isData(kind)) continue;
        const page = `/${pagePathOf(path)}`;
        pages.add(repository.settings.locales.inName(page)?.path ?? page).add(page);
      }
    } catch (error) {
      repository.settings.warn(error);
    }
  }
  return [...pages];
}
