import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import type { SiteConfig } from './site-config.js';
import { WEB_XML } from './web-xml.js';

const TAPESTRY_SERVLET = /<servlet-class>\s*org\.apache\.tapestry\./;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => !name.startsWith('.'));
  } catch {
    return [];
  }
}

function holdsTapestry(context: string, config: SiteConfig): boolean {
  const webInf = path.join(context, 'WEB-INF');
  const names = namesIn(webInf);
  if (names.some((name) => /\.(application|page)$/.test(name))) return true;
  if (names.some((name) => existsSync(path.join(webInf, name, `${name}.application`)))) return true;
  const webXml = names.includes('web.xml') ? config.consult(path.join(context, WEB_XML)) : undefined;
  return webXml !== undefined && TAPESTRY_SERVLET.test(webXml.bytes().toString('latin1'));
}

/** Such a site keeps its own folder private, whatever is left in a WEB-INF. */
const hasOwnLayout = (config: SiteConfig): boolean =>
  ['page-root', 'repository'].some((name) => config.element.getChild(name)) ||
  ['pages', 'static', 'content'].some((name) => existsSync(config.resolve(name)));

/** The context of the Tapestry web application that the site is: the folder that holds WEB-INF and the static files. */
export function webContextOf(config: SiteConfig): string | undefined {
  const context = config.folderFor('static-root', '.');
  if (config.isJPublish || !holdsTapestry(context, config)) return undefined;
  if (namesIn(config.folder).some((name) => name.endsWith('.application'))) return undefined;
  return config.text('static-root') === undefined && hasOwnLayout(config) ? undefined : context;
}
