import { AUTHOR, STRANGER } from '../../access/audience.js';
import { logProblem } from '../../logging/log.js';
import { PathPattern } from '../../urls/path-pattern.js';
import { SiteError } from '../../errors/site-error.js';
import { isTrue, placeOf, XmlElement } from '../../xml/xml-element.js';
import { UrlRules } from '../addresses/url-rules.js';
import { isDraftSource } from '../entries/draft-sources.js';
import { ContentRepository, type ContentAccess } from '../repository.js';
import { FileStore } from '../stores/file-store.js';
import { builtInRepositoryVocabulary } from '../../config/repository-rule.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { createStore } from './stores.js';

const DEFAULT_REPOSITORY = new XmlElement('repository', { name: 'content' });

export async function createRepositories(
  environment: SiteEnvironment,
  access: ContentAccess,
): Promise<Map<string, ContentRepository>> {
  const { config, locales, log, markdown, mode } = environment;
  const elements = config.element.getChildren('repository');
  const repositories = new Map<string, ContentRepository>();
  for (const element of elements.length > 0 ? elements : [DEFAULT_REPOSITORY]) {
    const name = element.attribute('name') ?? '';
    if (repositories.has(name)) {
      throw new SiteError('repeated-name', `there are two repositories named "${name}"`, {
        place: placeOf(element, 'name'),
      });
    }
    if (element !== DEFAULT_REPOSITORY && !element.attribute('module')) builtInRepositoryVocabulary.check(element);
    const store = await createStore(element, environment);
    environment.onClose(() => store.close?.());
    const urls = element.getChildren('urls');
    if (urls[0] && !(store instanceof FileStore)) {
      throw new SiteError('invalid-urls', `the repository "${name}" is not a folder, so it cannot have <urls>`, {
        place: placeOf(urls[0]),
        hint: 'Give its entries addresses with a dynamic page or a <route>.',
      });
    }
    const isWritable = isTrue(element.childText('write-allowed'));
    const patternsOf = (name: string): PathPattern[] =>
      element.getChildren(name).map((rule) => new PathPattern(rule.attribute('path') ?? ''));
    const repository = new ContentRepository(name, store, access, {
      isWritable,
      isTrusted: isTrue(element.attribute('trusted'), store instanceof FileStore && !isWritable),
      privatePaths: patternsOf('private'),
      publicPaths: patternsOf('public'),
      usualVisitor: mode.production ? STRANGER : AUTHOR,
      basePath: config.basePath,
      defaultPage: config.defaultPage,
      urls: new UrlRules(urls, locales, store instanceof FileStore ? store.root : undefined),
      locales,
      timeZone: environment.timeZone,
      markdown,
      warn: (problem) => logProblem(log, 'warn', problem),
    });
    environment.keepDraftsPrivate((file) => isDraftSource(repository, file));
    if (repository.files) environment.contentFolders.push(repository.files.root.path);
    if (repository.files && isWritable) environment.storedPaths.push(repository.files.root.path);
    repositories.set(name, repository);
  }
  const visitorsRoots = [...repositories.values()].flatMap(({ files, settings }) =>
    files && settings.isWritable && !settings.isTrusted ? files.root : [],
  );
  for (const { files } of repositories.values()) if (files) files.visitorsRoots = visitorsRoots;
  return repositories;
}
