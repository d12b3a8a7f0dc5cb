import { SiteError } from '../errors/site-error.js';

export interface BodyLimits {
  /** The maximum size of a body that is buffered in memory. */
  bodyBytes: number;
  /** The maximum total size of a multipart body. */
  uploadBytes: number;
  files: number;
}

export const tooLarge = (limit: number): SiteError =>
  new SiteError('body-too-large', `this body may have at most ${limit} bytes`, { status: 413 });

export const bodyTruncated = (): SiteError => new SiteError('body-cut-short', 'the client went away', { status: 400 });
