import type { FileRoot } from '../core/files/file-root.js';
import type { SiteFile } from '../core/files/site-file.js';
import { encodePath } from '../core/paths.js';
import type { Source } from '../core/source.js';
import type { Foundation } from '../site/foundation.js';
import type { SiteParts } from '../site/parts.js';
import type { Route } from '../visit/route.js';
import type { Findings } from './findings.js';

/** A site that is assembled but not started, and what has been found in it. */
export interface Subject {
  foundation: Foundation;
  parts: SiteParts;
  findings: Findings;
}

export function filesIn(root: FileRoot, wanted: RegExp): [path: string, file: SiteFile][] {
  return root.allPaths().flatMap((path): [string, SiteFile][] => {
    const file = wanted.test(path) && root.find(path);
    return file ? [[path, file]] : [];
  });
}

/** For a file whose encoding does not matter, or is reported by another check. */
export function sourceIfReadable(file: SiteFile): Source[] {
  try {
    return [file.source()];
  } catch {
    return [];
  }
}

export const routeAt = ({ foundation, parts }: Subject, path: string): Route =>
  parts.routes.find(foundation.config.basePath + encodePath(path));
