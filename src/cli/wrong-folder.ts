import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { realPathOf } from '../files/site-files.js';
import { locateConfig } from '../config/config-location.js';
import { WEB_XML } from '../config/web-xml.js';
import { ifReadable } from '../errors/collector.js';
import { SiteError } from '../errors/site-error.js';

const SITE_FOLDERS = ['WEB-INF', 'pages', 'templates', 'content', 'static'];

const configIn = (folder: string): string | undefined => locateConfig(folder).candidates.find(existsSync);

const firstTagOf = (file: string): string => /<\w[^>]*>/.exec(readFileSync(file, 'latin1'))?.[0] ?? '';

async function isRootOf(config: string, folder: string): Promise<boolean> {
  const { readConfig } = await import('../site/run-once.js');
  return ifReadable(() => readConfig(config).root) === folder;
}

/** Any folder is a valid site, so one that looks like a mistake only gets a warning. Throws for a file of a site. */
export async function wrongFolderWarning(site: string): Promise<string | undefined> {
  const folder = realPathOf(site);
  if (folder === undefined) return /^\d+$/.test(site) ? `For a port, write --port ${site}.` : undefined;
  if (!statSync(folder).isDirectory()) {
    const isPartOfSite = site.endsWith('.xml')
      ? /^<(page|form)[\s/>]/.test(firstTagOf(folder))
      : /\.(md|html|ts)$/.test(site);
    if (!isPartOfSite) return undefined;
    const hint = "Name the site's folder instead.";
    throw new SiteError('site-not-found', `"${site}" is neither a site nor its configuration`, { hint });
  }
  if (configIn(folder)) return undefined;
  if (existsSync(path.join(folder, WEB_XML))) return undefined;
  const names = readdirSync(folder);
  const isSite = names.some((name) => SITE_FOLDERS.includes(name) || name.endsWith('.application'));
  const outer = configIn(path.dirname(folder));
  if (outer && (!isSite || (await isRootOf(outer, folder)))) {
    return `"${site}" has no configuration of its own. Did you mean the site ${path.relative('.', outer)}?`;
  }
  return isSite
    ? undefined
    : `"${site}" holds no site yet: it has no config.xml, pages/ or static/. "pagewright init" starts one.`;
}
