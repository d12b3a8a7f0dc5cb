import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { currentDryRun } from '../access/dry-run.js';
import type { ContentRepository } from '../content/repository.js';
import { withFileLock } from '../content/stores/locks.js';
import { SiteError } from '../errors/site-error.js';
import type { EditorHooks, SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { codeOfTemplate } from '../views/velocity/template-code.js';
import { placeOf } from '../xml/xml-element.js';
import { redirectKeyOf } from './addresses.js';
import { editedRepository } from './edited-repository.js';
import { History } from './history.js';
import { compare } from './lines.js';
import { formerPathsOf, redirectOfRenamed, renamedTo, sectionsOf, withEditLink } from './on-the-site.js';
import { Refused } from './refusal.js';
import { sectionsIn } from './sections.js';
import { isUpload, usersOf } from './uploads.js';
import { Workspace, type EditorParts } from './workspace.js';

/** Opens nothing until something is changed. */
export function createEditor(
  environment: SiteEnvironment,
  repositories: ReadonlyMap<string, ContentRepository>,
  site: () => SiteContainer,
): EditorHooks {
  const { config, dataRoot } = environment;
  const sections = sectionsIn(config.element, repositories);
  for (const { repository, under, roles } of sections) repository.audiences.editors.push({ under, roles });
  const forms = environment.sourceRoot('form-root', 'forms');
  for (const { form, element } of sections) {
    if (form === undefined || forms.find(`${form}.xml`)) continue;
    const hint = `Looked for ${forms.nameOf(`${form}.xml`)}.`;
    throw new SiteError('form-not-found', `form "${form}" was not found`, { place: placeOf(element, 'form'), hint });
  }
  const historyFile = path.join(dataRoot, 'history.sqlite');
  const history = new History(historyFile);
  environment.onClose(() => history.close());
  environment.storedPaths.push(historyFile);
  for (const { repository } of sections) {
    if (repository.files) environment.storedPaths.push(repository.files.root.path);
    repository.edits = {
      renamedTo: (file) => renamedTo(history, repository, file),
      isUpload,
      usersOf: (file) => usersOf(repository, file),
    };
  }
  const parts: EditorParts = {
    site,
    sections,
    history,
    templateCodeOf: codeOfTemplate,
    async inTurn(work) {
      if (currentDryRun()) throw new Refused('closed');
      await mkdir(dataRoot, { recursive: true, mode: 0o700 });
      return withFileLock(path.join(dataRoot, '.~lock.editor'), 'the content', work);
    },
  };
  return {
    editorFor: (exchange) => ({
      get repositories() {
        return [...new Set(sectionsOf(parts, exchange).map(({ repository }) => repository.name))];
      },
      repository(name) {
        const all = sectionsOf(parts, exchange);
        const own = all.filter(({ repository }) => repository.name === (name || all[0]?.repository.name));
        if (!own[0]) throw new Refused('missing');
        return editedRepository(new Workspace(parts, own[0].repository, own, exchange));
      },
      isRefusal: (error): error is Refused => error instanceof Refused,
      compare,
    }),
    withLink: (page, exchange) => withEditLink(parts, page, exchange, environment.messagesFor(exchange.locale)),
    redirectOf: (exchange) => redirectOfRenamed(parts, exchange),
    wasRenamed: ({ plainPath }) => history.redirectAt(redirectKeyOf(plainPath)) !== undefined,
    lastEdit: () => history.lastId(),
    editsDatabase: sections.some(({ repository }) => !repository.files),
    formerPaths: () => formerPathsOf(parts),
  };
}
