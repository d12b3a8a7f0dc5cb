import { SiteError } from '../../../errors/site-error.js';

/** Shared by rendering and `check`. Without strict references the call is printed, and only `check` warns of it. */
export function macroNotFound(
  name: string,
  { hint, isPrinted }: { hint?: string; isPrinted?: boolean } = {},
): SiteError {
  const message = `there is no macro #${name}${isPrinted ? ', so the call is printed as text' : ''}`;
  return new SiteError('macro-not-found', message, { hint });
}
