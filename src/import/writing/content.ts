import { posix } from 'node:path';
import { folderOf } from '../../content/links/url-paths.js';
import { kindOf } from '../../content/entries/kinds.js';
import { mayHaveTags } from '../../content/shortcodes/tags.js';
import { storedTextOf } from '../../content/writing/stored-text.js';
import type { Locales } from '../../locales/locales.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { withoutSuffix } from '../../urls/paths.js';
import { withOldAnchors } from '../bodies/anchors.js';
import { hiddenAs, shownPagesOf, type OldPage, type OldSite } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { MEDIA, rooted } from '../paths.js';
import type { Fields } from '../values.js';
import { keepAddresses, type NewEntry } from './addresses.js';
import { frontMatterOf } from './front-matter.js';
import { textOfFile, type NewFiles } from './new-files.js';

/** Only Markdown calls shortcodes. It leaves HTML alone that has no blank or indented lines. */
function htmlAsMarkdown(html: string): string {
  const dense = html.replace(/<pre[\s>][^]*?<\/pre>|^\s+/gm, (found) =>
    found.startsWith('<') ? found.replaceAll('\n', '&#10;') : '',
  );
  return `<div>\n${dense.trimEnd()}\n</div>\n`;
}

const addressInLanguage = (address: string, language?: string): string =>
  language && address.startsWith(`/${language}/`) ? address.slice(language.length + 1) : address;

/** A path that no other entry has, and that names the page's language and no other. */
function freePath(page: OldPage, locales: Locales, taken: Set<string>): string {
  const suffix = mayHaveTags(page.body) ? '.md' : posix.extname(page.path);
  const language = page.language ? `.${locales.named(page.language)?.tag.toLowerCase()}` : '';
  let stem = withoutSuffix(page.path);
  while (taken.has(stem.toLowerCase() + language) || locales.inName(`/${stem}${suffix}`)) stem += '-page';
  taken.add(stem.toLowerCase() + language);
  return stem + language + suffix;
}

/** A file stays beside its page if that makes it as public as it was. Any other goes to `static/`, at its address. */
function addResources(page: OldPage, isHidden: boolean, files: NewFiles, site: OldSite): void {
  const text = page.body + JSON.stringify(page.fields);
  const publishesAll = !isHidden && !page.publishesOnlyUsed;
  for (const [name, source] of page.resources ?? []) {
    const isShown = [`](${name})`, `](./${name})`, `src="${name}"`].some((link) => text.includes(link));
    const isPlain = MEDIA.test(name) && !/\s/.test(name);
    if ((publishesAll || (!isHidden && isShown)) && !(isShown && isPlain))
      site.files.set(rooted(page.address?.replace(/\.html$/, '') ?? '', name), source);
    else if (!/^(markdown|html)$/.test(kindOf(name) ?? ''))
      files.set(`content/${folderOf(page.path)}${name}`, { copyOf: source });
  }
}

/** A translation is as hidden as its original, unless it says otherwise. */
function undoInheritance(fields: Fields, original: Fields, address: string): void {
  if (original.draft) fields.draft ??= false;
  if (original.private) fields.private ??= false;
  if (original.permalink === false) fields.permalink ??= address;
  if (original.publishDate) fields.publishDate ??= fields.date ?? '1970-01-01';
  if (original.expiryDate) fields.expiryDate ??= '9999-12-31';
}

/** Writes the entries and the files beside them. Returns the `<urls>` elements that give them their addresses. */
export function addContent(site: OldSite, locales: Locales, files: NewFiles, { report }: ImportContext): XmlElement[] {
  const taken = new Set<string>();
  const owners = new Map<string, OldPage>();
  const entries = new Map<OldPage, NewEntry>();
  // Of two pages with one address, the generators keep the later.
  for (const page of shownPagesOf(site))
    if (page.address && (page.source || !owners.has(page.address))) owners.set(page.address, page);
  for (const page of site.pages) {
    const hidden = hiddenAs(page, site.timeZone);
    const isDisplaced = page.address !== undefined && (owners.get(page.address) ?? page) !== page;
    if (!page.source && (hidden || isDisplaced)) continue;
    if (hidden) report.hidden(hidden, page.source);
    else if (isDisplaced) report.toDo('Give an address to these entries, since another page has theirs', page.source);
    const fields = frontMatterOf(page, site.timeZone, report);
    if (page.address === undefined || isDisplaced) fields.permalink = false;
    const address = page.address === undefined ? '' : addressInLanguage(page.address, page.language);
    if (fields.aliases) fields.aliases = page.aliases.map((alias) => addressInLanguage(alias, page.language));
    const path = freePath(page, locales, taken);
    entries.set(page, { path, fields, address });
    // An export finds an entry that is in no list only by its definition.
    if (page.isUnlisted && !hidden)
      files.set(`pages/${page.path.replace(/\.\w+$/, '.xml')}`, textOfFile(files, 'pages/default.xml'));
    addResources(page, hidden !== undefined, files, site);
  }
  const urls = keepAddresses(
    [...entries.values()].filter(({ fields }) => fields.permalink !== false),
    locales,
  );
  const originals = new Map(
    [...entries].filter(([page]) => !page.language).map(([page, { fields }]) => [page.path, fields]),
  );
  for (const [page, { path, fields, address }] of entries) {
    if (page.language) undoInheritance(fields, originals.get(page.path) ?? {}, address);
    let { body } = page;
    if (path.endsWith('.html')) fields.merge = false;
    else if (!page.path.endsWith('.md')) body = htmlAsMarkdown(body);
    else if (site.headingId) body = withOldAnchors(body, site.headingId);
    const old = page.document?.kind === kindOf(path) ? page.document : undefined;
    files.set(`content/${path}`, storedTextOf(path, { ...fields, body }, old, site.timeZone));
  }
  return urls;
}
