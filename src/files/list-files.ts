import type { Source } from '../errors/source.js';
import type { FileRoot } from './file-root.js';
import type { SiteFile } from './site-file.js';

export function filesIn(root: FileRoot, wanted: RegExp): [path: string, file: SiteFile][] {
  return root.allPaths().flatMap((path): [string, SiteFile][] => {
    const file = wanted.test(path) && root.find(path);
    return file ? [[path, file]] : [];
  });
}

/** For a file whose encoding does not matter, or is reported by another check. */
export function sourceIfReadable(file: SiteFile): Source[] {
  try {
    return [file.peek()];
  } catch {
    return [];
  }
}
