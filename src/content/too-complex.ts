import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';

const CODE = 'content-too-complex';

/** The error for content that is past a limit on what it may cost to read. */
export const tooComplex = (message: string, place?: Place): SiteError =>
  new SiteError(CODE, message, { place, hint: 'Simplify it, or split it into several entries.' });

export const isTooComplex = (error: unknown): error is SiteError => error instanceof SiteError && error.code === CODE;
