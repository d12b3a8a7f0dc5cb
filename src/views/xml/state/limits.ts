import { SiteError } from '../../../core/site-error.js';

/** `gaps` are the empty elements before a position, such as the two that `item[3]` implies. */
export const STATE_LIMITS = { characters: 256 * 1024, depth: 20, elements: 5000, gaps: 5000 };

export const badState = (why: string, status = 400): SiteError =>
  new SiteError('invalid-state', `the state ${why}`, { status });

export const tooDeep = (): SiteError => badState(`is nested more than ${STATE_LIMITS.depth} deep`);

export const tooManyElements = (): SiteError => badState(`has more than ${STATE_LIMITS.elements} elements`);
