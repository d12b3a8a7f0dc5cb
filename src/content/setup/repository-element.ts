import { SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';

export const repositoryNameOf = (repository: XmlElement): string => repository.attribute('name') ?? '';

export function badUrl(repository: XmlElement, expected: string): SiteError {
  return new SiteError(
    'bad-repository-url',
    `the <url> of the repository "${repositoryNameOf(repository)}" must be ${expected}`,
    {
      place: placeOf(repository.getChild('url') ?? repository, '#text'),
    },
  );
}
