import { existsSync } from 'node:fs';
import path from 'node:path';
import type { SiteFile } from '../../../files/site-file.js';
import type { SiteFiles } from '../../../files/site-files.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';

function ancestorsOf(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/**
 * Resolves a path from a specification. Tries `folders`, the site's root, WEB-INF/classes (Java's class path) and then
 * node_modules.
 */
export function resolveFile(files: SiteFiles, written: string, folders: readonly string[]): SiteFile | undefined {
  const bare = written.replace(/^(classpath|context):/, '').replaceAll('\\', '/');
  const [nearest = files.base] = folders;
  for (const folder of [...folders, files.base, path.join(files.base, 'WEB-INF/classes')]) {
    const file = files.at(path.join(folder, bare));
    if (file) return file;
  }
  // Uses `existsSync`, since a look-up through `files` would start watching every folder up to the disk's root.
  const elsewhere = [...ancestorsOf(nearest).map((folder) => path.join(folder, 'node_modules', bare)), bare].find(
    (candidate) => path.isAbsolute(candidate) && existsSync(candidate),
  );
  return elsewhere === undefined ? undefined : files.at(elsewhere);
}

export function requireSpecification(
  files: SiteFiles,
  entry: { readonly path: string; readonly place: Place },
  folder: string,
): SiteFile {
  const file = resolveFile(files, entry.path, [folder]);
  if (file) return file;
  throw new SiteError('specification-not-found', `the specification "${entry.path}" was not found`, {
    place: entry.place,
    hint: `Looked for ${files.nameOf(path.join(folder, entry.path))}, and in node_modules.`,
  });
}
