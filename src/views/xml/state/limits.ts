import { SiteError } from '../../../errors/site-error.js';

/** `gaps` are the empty elements before a position, such as the two that `item[3]` implies. */
export const STATE_LIMITS = { characters: 256 * 1024, depth: 20, elements: 5000, gaps: 5000, path: 1000 };

export const badState = (why: string, status = 400): SiteError =>
  new SiteError('invalid-state', `the state ${why}`, { status });

export const tooDeep = (): SiteError => badState(`is nested more than ${STATE_LIMITS.depth} deep`);

/** A path is repeated for each element and attribute below it. */
export const pathTooLong = (): SiteError => badState(`has a path of more than ${STATE_LIMITS.path} characters`);

export const tooManyElements = (): SiteError => badState(`has more than ${STATE_LIMITS.elements} elements`);
