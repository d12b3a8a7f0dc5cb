import path from 'node:path';
import { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { withoutSuffix } from '../../../urls/paths.js';
import type { Namespace } from './namespace.js';

/** The location of a page's or a component's files: `stem` plus a suffix, under `root`. */
export interface Origin {
  readonly namespace: Namespace;
  readonly root: FileRoot;
  readonly stem: string;
  readonly specificationFile: SiteFile | undefined;
  /** The specification, or else the template. */
  readonly file: SiteFile;
}

export function originOf(file: SiteFile, namespace: Namespace): Origin {
  const root = new FileRoot(namespace.settings.files, path.dirname(file.path));
  return { namespace, root, stem: withoutSuffix(path.basename(file.path)), specificationFile: file, file };
}

/** The folder of its files on the disk. */
export const folderOf = ({ root, stem }: Origin): string => path.dirname(path.join(root.path, stem));
