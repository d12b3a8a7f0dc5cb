import type { ContentRepository } from '../content/repository.js';
import { repositoryNamed } from '../content/repositories.js';
import { SiteError, locate } from '../errors/site-error.js';
import { segmentsOf } from '../urls/paths.js';
import { isTrue, placeOf, type XmlElement } from '../xml/xml-element.js';

/** What one `<editor>` opens, and to whom. */
export interface Section {
  readonly element: XmlElement;
  readonly repository: ContentRepository;
  /** Empty, or with a slash at its end. */
  readonly under: string;
  readonly roles: readonly string[];
  readonly form: string | undefined;
  readonly showsLink: boolean;
}

function sectionOf(element: XmlElement, repositories: ReadonlyMap<string, ContentRepository>): Section {
  const repository = repositoryNamed(repositories, element.attribute('repository') ?? 'content');
  if (!repository.store.update || !repository.store.writeBytes) {
    throw new SiteError('invalid-editor', `the repository "${repository.name}" cannot be edited`, {
      hint: 'The editor works on a folder, and on a SQL repository without queries of its own.',
    });
  }
  const folders = segmentsOf(element.attribute('under') ?? '');
  if (!folders) {
    throw new SiteError('invalid-editor', `"${element.attribute('under')}" leads out of the repository`, {
      place: placeOf(element, 'under'),
    });
  }
  return {
    element,
    repository,
    under: folders.map((name) => `${name}/`).join(''),
    roles: element.attribute('role')?.match(/[^\s,]+/g) ?? ['editor'],
    form: element.attribute('form'),
    showsLink: isTrue(element.attribute('link'), true),
  };
}

export function sectionsIn(config: XmlElement, repositories: ReadonlyMap<string, ContentRepository>): Section[] {
  return config.getChildren('editor').map((element) => {
    try {
      return sectionOf(element, repositories);
    } catch (error) {
      throw locate(error, placeOf(element, 'repository'));
    }
  });
}

/** The deepest of these sections that holds a path. */
export const sectionWith = (sections: readonly Section[], path: string): Section | undefined =>
  sections.filter(({ under }) => path.startsWith(under)).sort((a, b) => b.under.length - a.under.length)[0];
