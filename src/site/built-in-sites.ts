import { existsSync } from 'node:fs';
import { FileRoot } from '../files/file-root.js';
import { LayeredRoot } from '../files/layered-root.js';
import { packagePath } from '../files/package-path.js';
import type { XmlElement } from '../xml/xml-element.js';

/** Each of these elements of config.xml puts the small site in `src/<element>/site/` under the site's own files. */
const BUILT_IN_SITES = ['accounts', 'editor'];

/** `root`, over the folder of that kind, such as `pages`, of each built-in site that the configuration turns on. */
export function withBuiltInFiles(root: FileRoot, kind: string, config: XmlElement): FileRoot {
  const layers = BUILT_IN_SITES.filter((name) => config.getChild(name))
    // The build puts a site's scripts for the browser in the second.
    .flatMap((name) => [`src/${name}/site/${kind}`, `dist/browser/${name}/${kind}`].map(packagePath))
    .filter(existsSync)
    .map((folder) => new FileRoot(root.files, folder));
  return layers.length === 0 ? root : new LayeredRoot(root, layers);
}
