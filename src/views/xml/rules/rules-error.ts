import { SiteError } from '../../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../../xml/xml-element.js';

export const rulesError = (rule: XmlElement, message: string, hint?: string): SiteError =>
  new SiteError('invalid-rules', message, { place: placeOf(rule), hint });
