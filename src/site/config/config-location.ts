import { statSync } from 'node:fs';
import path from 'node:path';
import { realPathOf } from '../../core/files/site-files.js';
import { SiteError } from '../../core/site-error.js';

export interface ConfigLocation {
  /** The site's root, unless the configuration names another. */
  folder: string;
  /** Where the configuration may lie; the first that exists counts. */
  candidates: string[];
  /** A file that was asked for by name must be there. */
  isRequired: boolean;
}

const USUAL_NAMES = ['config.xml', 'jpublish.xml', 'WEB-INF/jpublish.xml'];

const outsideWebInf = (folder: string): string => (path.basename(folder) === 'WEB-INF' ? path.dirname(folder) : folder);

/** `site` is a configuration file or a folder. */
export function locateConfig(site: string): ConfigLocation {
  const real = realPathOf(site);
  if (real === undefined) {
    throw new SiteError('site-not-found', `there is no folder or configuration file "${site}"`);
  }
  if (statSync(real).isDirectory()) {
    return {
      folder: outsideWebInf(real),
      candidates: USUAL_NAMES.map((name) => path.join(real, name)),
      isRequired: false,
    };
  }
  // The file may be a link that is swapped, as a mounted configuration is, so only its folder is resolved.
  const parent = realPathOf(path.dirname(site)) ?? path.dirname(real);
  return { folder: outsideWebInf(parent), candidates: [path.join(parent, path.basename(site))], isRequired: true };
}
