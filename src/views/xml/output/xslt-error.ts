import type { SiteFile } from '../../../core/files/site-file.js';
import { SiteError } from '../../../core/site-error.js';
import { placeAt } from '../../../core/source.js';
import type { StylesheetFiles } from './stylesheet-files.js';
import type { Failure } from './xslt-thread.js';

/** What Saxon reported, placed in one of the stylesheet's `modules`. */
export function errorOf(code: string, failure: Failure, modules: ReadonlyMap<string, SiteFile | undefined>, files: StylesheetFiles): SiteError {
  const file = [...modules].find(([uri]) => uri.endsWith(`/${failure.module}`))?.[1];
  return new SiteError(code, files.withoutDiskPaths(failure.message), { place: file && placeAt(file.source(), Number(failure.line)) });
}
