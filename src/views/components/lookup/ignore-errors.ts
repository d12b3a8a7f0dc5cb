import { SiteError } from '../../../errors/site-error.js';

/** Treats a broken file as absent. The pages that use it report the error. */
export function ignoreSiteErrors<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof SiteError) return undefined;
    throw error;
  }
}
