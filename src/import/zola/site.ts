import { posix } from 'node:path';
import picomatch from 'picomatch';
import anyAscii from 'any-ascii';
import { folderOf } from '../../content/links/url-paths.js';
import type { OldFolder } from '../old-folder.js';
import { isSection, type OldPage, type OldSite } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { ancestorsOf, rooted, siteUrlOf } from '../paths.js';
import { fieldsIn, groupedBy, listIn, textIn, textsIn, settingAt, type Fields } from '../values.js';
import { withShortcodes } from './shortcodes.js';

const DATED_NAME = /^(\d{4}-\d\d-\d\d(?:T[\d:.]+(?:Z|[+-]\d\d:\d\d))?)\s?[-_]\s?(.+)$/;

const settingsFileOf = (folder: OldFolder): string | undefined =>
  ['zola.toml', 'config.toml'].find((file) => folder.has(file) && /^\s*base_url\s*=/m.test(folder.text(file)));

function slugifier(strategy: unknown): (text: string) => string {
  if (strategy === 'off') return (text) => text;
  if (strategy === 'safe') return (text) => text.replace(/[<>:/|?*#\\"]/g, '').replace(/[ .]+$/, '');
  // Zola sets each Chinese character apart.
  return (text) =>
    anyAscii(text.replace(/\p{sc=Han}/gu, '$& '))
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? '';
}

function feedsOf(settings: Fields, wanting: Fields): string[] {
  const isWanted = wanting.generate_feeds ?? wanting.generate_feed ?? wanting.feed ?? wanting.rss;
  if (wanting.generate_rss) return ['rss.xml'];
  return isWanted ? textsIn(settings.feed_filenames ?? settings.feed_filename ?? 'atom.xml') : [];
}

function addressOf(page: OldPage, settings: Fields): string {
  const { fields, path, language = '' } = page;
  if (isSection(page)) return rooted(language, folderOf(path), '/');
  const stem = path.replace(/(\/index)?\.md$/, '');
  const [, date, undated] = DATED_NAME.exec(posix.basename(stem)) ?? [];
  if (date) fields.date ??= date;
  const own = textIn(fields.path);
  if (own) return rooted(own, '/');
  if (stem === 'index' && !fields.slug) return rooted(language, '/');
  const name = (settingAt(settings, 'slugify.paths_keep_dates') ? undefined : undated) ?? posix.basename(stem);
  return rooted(
    language,
    folderOf(stem),
    slugifier(settingAt(settings, 'slugify.paths'))(textIn(fields.slug) ?? name),
    '/',
  );
}

/** The pages, and the paths of the other files. */
function contentOf({ folder, report }: ImportContext, settings: Fields, languages: string[]): [OldPage[], string[]] {
  const isIgnored = picomatch(textsIn(settings.ignored_content), { bash: true, dot: true });
  const pages: OldPage[] = [];
  const others: string[] = [];
  for (const name of folder.under('content/').filter((path) => !/(^|\/)\./.test(path))) {
    const source = `content/${name}`;
    if ([name, rooted(source)].some((path) => isIgnored(path))) report.excluded(source);
    else if (!name.endsWith('.md')) others.push(name);
    else {
      const code = languages.find((language) => name.endsWith(`.${language}.md`));
      const page = folder.page(source);
      const path = code ? `${name.slice(0, -`.${code}.md`.length)}.md` : name;
      if (page)
        pages.push({
          ...page,
          path,
          language: code === languages[0] ? undefined : code,
          address: undefined,
          aliases: [],
        });
    }
  }
  return [pages, others];
}

/** `roots` are the site's own folder and its theme's. The first to have a file wins. */
function staticFiles({ folder, report }: ImportContext, settings: Fields, roots: string[]): Map<string, string> {
  const isIgnored = picomatch(textsIn(settings.ignored_static), { bash: true, dot: true });
  const files = new Map<string, string>();
  for (const root of roots.toReversed())
    for (const name of folder.under(`${root}static/`))
      if (isIgnored(name)) report.excluded(`${root}static/${name}`);
      else files.set(`/${name}`, `${root}static/${name}`);
  return files;
}

/** Gives each of the other files under `content/` to its page or section. */
function addResources(pages: OldPage[], others: string[]): void {
  const owners = groupedBy(
    pages.filter(({ path }) => /(^|\/)_?index\.md$/.test(path)),
    ({ path }) => folderOf(path),
  );
  for (const name of others) {
    // A page has the files in the folders below it, and a section only those beside it.
    const home = ancestorsOf(name).findLast((parent) =>
      owners.get(parent)?.some((page) => !isSection(page) || parent === folderOf(name)),
    );
    for (const page of owners.get(home ?? '/') ?? [])
      (page.resources ??= new Map()).set(name.slice(home?.length), `content/${name}`);
  }
}

function read(context: ImportContext): OldSite {
  const { folder } = context;
  const settings = fieldsIn(folder.data(settingsFileOf(folder) ?? ''));
  const translations = Array.isArray(settings.languages)
    ? settings.languages.map((one) => fieldsIn(one).code)
    : Object.keys(fieldsIn(settings.languages));
  const languages = [...new Set([textIn(settings.default_language) ?? 'en', ...textsIn(translations)])];
  const roots = ['', ...textsIn(settings.theme).map((theme) => `themes/${theme}/`)];
  const [pages, others] = contentOf(context, settings, languages);
  const sections = pages.filter(isSection);
  const drafts = sections.filter(({ fields }) => fields.draft === true);
  const feeds = new Map(feedsOf(settings, settings).map((name) => [`/${name}`, '']));
  const redirects = new Map<string, string>();
  for (const page of pages) {
    const { fields, path, language } = page;
    const address = addressOf(page, settings);
    const target = isSection(page) && textIn(fields.redirect_to);
    page.isDraft =
      fields.draft === true ||
      drafts.some(
        (section) => path.startsWith(folderOf(section.path)) && (!section.language || section.language === language),
      );
    page.address = fields.render === false || target ? undefined : address;
    page.aliases = textsIn(fields.aliases).map((alias) => rooted(alias));
    page.body = withShortcodes(page.body, page, context, roots);
    if (page.isDraft) continue;
    if (target)
      redirects.set(address, target.includes('://') ? target : rooted(target, posix.extname(target) ? '' : '/'));
    if (isSection(page) && !language)
      for (const name of feedsOf(settings, fields)) feeds.set(address + name, folderOf(path));
  }

  addResources(pages, others);
  const slugOf = slugifier(settingAt(settings, 'slugify.taxonomies'));
  const paged = sections.find(({ fields }) => fields.paginate_by)?.fields;
  return {
    title: textIn(settings.title),
    url: siteUrlOf(textIn(settings.base_url)),
    languages,
    pageSize: paged && Number(paged.paginate_by),
    pageAddress: (list, number) =>
      rooted(list, typeof paged?.paginate_path === 'string' ? paged.paginate_path : 'page', `${number}/`),
    hasCurlyQuotes: settingAt(settings, 'markdown.smart_punctuation') === true,
    headingId: slugifier(settingAt(settings, 'slugify.anchors')),
    pages,
    files: staticFiles(context, settings, roots),
    taxonomies: listIn(settings.taxonomies)
      .map(fieldsIn)
      .filter(({ render }) => render !== false)
      .map((taxonomy) => {
        const field = textIn(taxonomy.name) ?? '';
        const address = rooted(textIn(settings.taxonomy_root) ?? '', slugOf(field), '/');
        return {
          field,
          address,
          addressOf: (term) => rooted(address, slugOf(term), '/'),
          feeds: feedsOf(settings, taxonomy),
        };
      }),
    feeds,
    redirects,
  };
}

export const zola = { name: 'Zola', recognises: (folder: OldFolder) => settingsFileOf(folder) !== undefined, read };
