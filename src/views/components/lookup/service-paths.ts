import { statSync } from 'node:fs';
import { packagePath } from '../../../files/package-path.js';
import { SiteFile } from '../../../files/site-file.js';
import type { PageFinder } from './page-finder.js';

export const SERVICE_FOLDER = '/_service/';
export const RESTART = 'restart';

let ownFile: SiteFile | undefined;

/** A placeholder for the service module in the route of the built-in restart service. */
export function restartFile(): SiteFile {
  const path = packagePath('package.json');
  return (ownFile ??= new SiteFile(path, 'the restart service', statSync(path)));
}

/** The module of the engine service that answers a path of the site, if one does. */
export function serviceAt(path: string, finder: PageFinder): SiteFile | undefined {
  if (!path.startsWith(SERVICE_FOLDER)) return undefined;
  const name = path.slice(SERVICE_FOLDER.length);
  const { settings } = finder;
  const isRestart = name === RESTART && !settings.pageRoot.hasFolder(SERVICE_FOLDER) && !settings.staticFileAt(path);
  return finder.findService(name) ?? (isRestart ? restartFile() : undefined);
}
