import { SiteError } from '../../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../../xml/xml-element.js';

export const BUILT_IN = ['Section', 'Document', 'Asset', 'User'];
export const PARTS = ['Name', 'Summary', 'Path', 'Profile', 'Contents'];
export const LIST_SOURCES = ['Section', 'Search', 'Match'];

/** Every element that means something in rules, and so cannot name a site's own object. */
export const RESERVED = [...BUILT_IN, ...PARTS, ...LIST_SOURCES, 'Template', 'List', 'Submit', 'Property'];

export const rulesError = (rule: XmlElement, message: string, hint?: string): SiteError =>
  new SiteError('invalid-rules', message, { place: placeOf(rule), hint });
