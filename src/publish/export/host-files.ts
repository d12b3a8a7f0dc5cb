import path from 'node:path';
import type { FileRoot } from '../../files/file-root.js';
import type { OutputFolder } from './output-folder.js';

/** Named one by one, since other dotfiles, such as `.env` and `.htpasswd`, hold secrets. */
const HOST_FILES = ['.htaccess', '.nojekyll', '.domains', '.assetsignore'];

/** Copies the dotfiles that configure a static host, into the folders that the build has written. */
export function copyHostFiles(staticRoot: FileRoot, output: OutputFolder): void {
  const folders = new Set(['/']);
  for (const written of output.written)
    for (let folder = written; !folders.has((folder = path.posix.dirname(folder)));) folders.add(folder);
  for (const folder of folders) {
    for (const name of staticRoot.namesIn(folder).filter((it) => HOST_FILES.includes(it))) {
      const sitePath = path.posix.join(folder, name);
      const file = staticRoot.find(sitePath);
      // A link may give a secret a harmless name.
      if (file && path.basename(file.path) === name) output.write(sitePath, { copyOf: file.path });
    }
  }
}
