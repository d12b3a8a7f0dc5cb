import { SiteError } from '../../../core/site-error.js';
import { placeOf, type XmlElement } from '../../../core/xml/xml-element.js';

export const mistakeIn = (rule: XmlElement, message: string, hint?: string): SiteError =>
  new SiteError('invalid-rules', message, { place: placeOf(rule), hint });

/** What is closed to the state cannot be told from what does not exist. */
export function notFound(rule: XmlElement, id: string, isChosen: boolean): SiteError {
  if (isChosen) return new SiteError('object-not-found', `there is no such ${rule.name}`, { status: 404 });
  return new SiteError('object-not-found', `${rule.name} "${id}" was not found`, { place: placeOf(rule) });
}
