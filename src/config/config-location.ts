import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { realPathOf, SiteFiles } from '../files/site-files.js';
import { SiteError } from '../errors/site-error.js';
import { jpublishServletIn, WEB_XML } from './web-xml.js';

export interface ConfigLocation {
  /** The site's root, unless the configuration names another. */
  folder: string;
  /** Where the configuration may lie; the first that exists counts. */
  candidates: string[];
  /** A file that was asked for by name must be there. */
  isRequired: boolean;
}

const DEFAULT_NAMES = ['config.xml', 'jpublish.xml', 'WEB-INF/jpublish.xml'];

const outsideWebInf = (folder: string): string => (path.basename(folder) === 'WEB-INF' ? path.dirname(folder) : folder);

/** A web application's configuration may lie anywhere below its folder, if its web.xml says so. */
function webApplicationNaming(file: string): string | undefined {
  for (let folder = path.dirname(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const webXml = new SiteFiles(folder, undefined).at(path.join(folder, WEB_XML));
    if (!webXml) continue;
    const named = jpublishServletIn(webXml)?.config;
    return named && path.join(folder, named.path) === file ? folder : undefined;
  }
  return undefined;
}

/** For a folder with no configuration. A site that started without the one that was meant would have no guards. */
export function misnamedConfigIn(folder: string): SiteError[] {
  return readdirSync(folder)
    .filter((name) => !DEFAULT_NAMES.includes(name) && /^(config|jpublish)\.xml(\.txt|\.xml)?$/i.test(name))
    .map((name) => new SiteError('config-misnamed', `${name} is not read`, { hint: 'Name it config.xml.' }));
}

/** `site` is a configuration file or a folder. */
export function locateConfig(site: string): ConfigLocation {
  const real = realPathOf(site);
  if (real === undefined) {
    throw new SiteError('site-not-found', `there is no folder or configuration file "${site}"`);
  }
  if (statSync(real).isDirectory()) {
    return {
      folder: outsideWebInf(real),
      candidates: DEFAULT_NAMES.map((name) => path.join(real, name)),
      isRequired: false,
    };
  }
  // The file may be a link that is swapped, as a mounted configuration is, so only its folder is resolved.
  const parent = realPathOf(path.dirname(site)) ?? path.dirname(real);
  const file = path.join(parent, path.basename(site));
  return { folder: webApplicationNaming(file) ?? outsideWebInf(parent), candidates: [file], isRequired: true };
}
