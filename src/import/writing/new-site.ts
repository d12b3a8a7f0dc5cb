import { posix } from 'node:path';
import { isLanguageTag, Locales } from '../../locales/locales.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { slugOf } from '../../content/entries/slug.js';
import { shownPagesOf, type OldSite } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { ancestorsOf, asLink, rooted, withoutIndex } from '../paths.js';
import { addContent } from './content.js';
import { Lists } from './lists.js';
import { element, indented, setPageSize, xmlIn, type NewFiles } from './new-files.js';

/** A page with less text than this only held a place for its layout. */
const PLACEHOLDER_LENGTH = 200;
const MENU_LENGTH = 5;

function localesOf({ languages }: OldSite): XmlElement | null {
  const [written = 'en', ...rest] = languages;
  const others = rest.filter(isLanguageTag);
  if (others.length === 0 && (/^en\b/i.test(written) || !isLanguageTag(written))) return null;
  // `und` is the tag for a language that is not known.
  const first = isLanguageTag(written) ? written : 'und';
  return element('locales', { default: first, urls: 'prefix' }, [first, ...others].join(' '));
}

function settingsOf({ title, url, timeZone }: OldSite, { report }: ImportContext): XmlElement[] {
  const [, origin, path = ''] = /^(https?:\/\/[^/]+)?(\/.*?)?\/*$/i.exec(url) ?? [];
  const basePath = path === '/' ? undefined : path;
  if (!origin) report.toDo('Put the address of the site in <site-url>', 'config.xml');
  const values = {
    name: title,
    'site-url': origin && origin + (basePath ?? ''),
    'base-path': basePath,
    'time-zone': timeZone,
  };
  return Object.entries(values).flatMap(([name, value]) => (value ? element(name, {}, value) : []));
}

/** The starter's own pages, such as /archive/, would hide the old site's at the same address. */
function settleStarterPages(site: OldSite, files: NewFiles, { report }: ImportContext): void {
  for (const page of shownPagesOf(site)) {
    const { address = '', body, source } = page;
    const definition = address === '/404.html' ? 'pages/404.xml' : `pages${address}index.xml`;
    // The home page shows only the index.
    if (address === '/' && !/^_?index\.\w+$/.test(page.path)) page.path = `index${posix.extname(page.path)}`;
    if (address === '/' || !files.has(definition) || !source) continue;
    if (body.length > PLACEHOLDER_LENGTH && !/^\/(search\/|tags\/|404\.html)$/.test(address)) files.delete(definition);
    else report.toDo(`The starter's page answers ${address}, and does not show this entry`, source);
  }
}

/** Beside many posts, a few undated pages at the top are such as "About", and belong in the menu. */
function fillMenu(site: OldSite): void {
  const shown = shownPagesOf(site).filter((page) => !page.isUnlisted && !page.language);
  const plain = shown.filter(
    ({ fields, path, address }) =>
      fields.title && !fields.date && !path.includes('/') && address !== '/' && address !== '/404.html',
  );
  const isBlog = shown.filter(({ fields }) => fields.date).length > shown.length / 2;
  if (isBlog && plain.length <= MENU_LENGTH && !shown.some((page) => page.isInMenu))
    for (const page of plain) page.isInMenu = true;
}

/** A translation is always under its language's tag, so one that was elsewhere keeps its address as a plain page. */
function settleStrayTranslations({ pages }: OldSite, locales: Locales, { report }: ImportContext): void {
  for (const page of pages) {
    if (!page.language) continue;
    const locale = locales.named(page.language);
    if (locale && (!page.address || page.address.startsWith(`${locales.prefixOf(locale)}/`))) continue;
    const reason = locale
      ? "their addresses lack their own language's prefix"
      : `"${page.language}" is no language tag`;
    report.toDo(`These count as the default language, since ${reason}`, page.source);
    page.path = page.path.replace(/\.\w+$/, `-${locale?.tag ?? slugOf(page.language)}$&`);
    page.language = undefined;
  }
}

function addStaticFiles(site: OldSite, files: NewFiles, { report }: ImportContext): void {
  const pages = new Set(shownPagesOf(site).map(({ address }) => address));
  const all = [
    ...[...site.files].map(([address, copyOf]) => [address, { copyOf }] as const),
    ...(site.madeFiles ?? []),
  ];
  const folders = new Set(all.flatMap(([address]) => ancestorsOf(address)));
  const starters = new Set(files.keys());
  for (const [address, content] of all) {
    const isTaken = (starters.has(`static${address}`) && address !== '/favicon.svg') || folders.has(`${address}/`);
    if (isTaken || pages.has(withoutIndex(address)))
      report.notMoved(
        'Files at the address of a page or of a file of the starter',
        typeof content === 'string' ? address : content.copyOf,
      );
    else files.set(`static${address}`, content);
  }
}

/** A `<redirect>` reads its `from` and `to` as patterns, and the old site's addresses are none. */
const literalSource = (from: string): string => from.replace(/[%#?]/g, asLink).replace(/[:*{}()[\]+!\\]/g, '\\$&');

function literalTarget(to: string): string {
  const [, scheme = 'https:', host, path = ''] = /^(?:(https?:)?(\/\/[^/?#]*))?(.*)/is.exec(to) ?? [];
  const escaped = (host || path.startsWith('/') ? path : rooted(path)).replace(/[:*{}\\]/g, '\\$&');
  return host ? scheme + host + escaped : escaped;
}

function redirectsOf(site: OldSite): XmlElement[] {
  const pages = new Set(shownPagesOf(site).map(({ address }) => address));

  return [...site.redirects]
    .filter(([from]) => !pages.has(from))
    .map(([from, to]) => element('redirect', { from: literalSource(from), to: literalTarget(to) }));
}

/** Turns a starter's files into those of the whole new site. */
export function newSiteFrom(site: OldSite, files: NewFiles, context: ImportContext): NewFiles {
  for (const name of files.keys()) if (name.startsWith('content/')) files.delete(name);
  if (site.pageSize && site.pageSize > 0) setPageSize(files, site.pageSize);
  settleStarterPages(site, files, context);
  fillMenu(site);
  const locales = localesOf(site);
  const languages = new Locales(locales);
  settleStrayTranslations(site, languages, context);
  const urls = addContent(site, languages, files, context);
  const { feeds } = new Lists(site, files);
  addStaticFiles(site, files, context);
  context.shortcodes.addTemplatesTo(files);

  const config = xmlIn(files, 'config.xml');
  const own = [...settingsOf(site, context), ...(locales ? [locales] : [])];
  const isReplaced = (child: XmlElement): boolean =>
    own.some(({ name }) => name === child.name) || (child.name === 'feed' && feeds.has(child.attribute('path') ?? ''));
  const kept = config
    .getChildren()
    .filter((child) => !isReplaced(child))
    .map((child) => {
      if (child.name === 'markdown' && site.hasCurlyQuotes)
        return element(child.name, { ...child.attributes, typographer: 'true' });
      if (child.name !== 'repository' || child.attribute('name') !== 'content') return child;
      return element(
        child.name,
        child.attributes,
        ...urls,
        ...child.getChildren().filter(({ name }) => name !== 'urls'),
      );
    });
  const whole = element(config.name, config.attributes, ...own, ...kept, ...feeds.values(), ...redirectsOf(site));
  return files.set('config.xml', `<?xml version="1.0" encoding="UTF-8"?>\n${indented(whole)}`);
}
