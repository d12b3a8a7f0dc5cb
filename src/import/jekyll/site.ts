import { posix } from 'node:path';
import { folderOf } from '../../content/links/url-paths.js';
import { isOn, isOff } from '../../content/entries/flags.js';
import type { OldFolder } from '../old-folder.js';
import { dateOf, hiddenAs, isFeed, isFuture, timeZoneIn, type OldSite, type Taxonomy } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { rooted, siteUrlOf } from '../paths.js';
import { fieldsIn, merged, textIn, textsIn, settingAt, type Fields } from '../values.js';
import { jekyllAddressOf, DATED_NAME, fileAddressOf, slugified } from './addresses.js';
import { JekyllBodies, type JekyllPage } from './bodies.js';
import { collectionsOf, defaultsFor, sourceFiles, type SourceFile } from './sources.js';

const SETTINGS_FILES = ['_config.yml', '_config.yaml', '_config.toml'];
const MARKDOWN = /\.(md|markdown|mkdown|mkdn|mkd)$/i;
/** What GitHub Pages does not render unless it has front matter. */
const REPOSITORY_NOTES =
  /^(readme|license|licence|copying|code_of_conduct|contributing|issue_template|pull_request_template)\.\w+$/i;
const GITHUB_PLUGINS = ['jekyll-optional-front-matter', 'jekyll-readme-index'];

function pluginsOf(folder: OldFolder, settings: Fields): string[] {
  const gemfile = folder.has('Gemfile') ? folder.text('Gemfile') : '';
  const gems = Array.from(gemfile.matchAll(/^\s*gem\s+["']([\w-]+)/gm), ([, name = '']) => name);
  const named = [...textsIn(settings.plugins), ...textsIn(settings.gems), ...gems];
  // With no Gemfile, a theme of GitHub's means that GitHub Pages builds the site.
  const hasGithubTheme = Boolean(settings.remote_theme) || /^jekyll-theme-/.test(textIn(settings.theme) ?? '');
  const isOnGithub = gemfile ? named.includes('github-pages') : hasGithubTheme;
  return [...named, ...(isOnGithub ? GITHUB_PLUGINS : []), ...(settings.theme === 'minima' ? ['jekyll-feed'] : [])];
}

/** One word is one term, unless the key is in the singular. */
const termsIn = (fields: Fields, one: string, several: string): string[] => [
  ...textsIn(fields[one]),
  ...(typeof fields[several] === 'string' ? (fields[several].match(/\S+/g) ?? []) : textsIn(fields[several])),
];

/** Adds what Jekyll takes from a post's name and folder. */
function completePost(fields: Fields, { path, categories: folders = [] }: SourceFile): void {
  const { name } = posix.parse(path);
  const [, day, slug = name] = DATED_NAME.exec(name) ?? [];
  // Ruby reads the start of a date whose end is garbled.
  if (!dateOf(fields.date))
    fields.date = /^\d{4}-\d\d-\d\d( \d\d:\d\d)?/.exec(textIn(fields.date) ?? '')?.[0] ?? day ?? fields.date;
  fields.title ??= slug.replace(
    /(^|-)(.)/g,
    (_all, dash: string, letter: string) => (dash && ' ') + letter.toUpperCase(),
  );
  const terms = {
    categories: [...folders, ...termsIn(fields, 'category', 'categories')],
    tags: termsIn(fields, 'tag', 'tags'),
  };
  for (const [field, list] of Object.entries(terms)) if (list.length > 0) fields[field] = [...new Set(list)];
}

/** The pages of the jekyll-archives plug-in. */
function taxonomiesOf(settings: Fields): Taxonomy[] {
  const { enabled, permalinks } = fieldsIn(settings['jekyll-archives']);
  return Object.entries({ tags: 'tag', categories: 'category' })
    .filter(([field]) => enabled === 'all' || textsIn(enabled).includes(field))
    .map(([field, one]) => {
      const pattern = textIn(fieldsIn(permalinks)[one]) ?? `/${one}/:name/`;
      const address = rooted(folderOf(pattern.replace(/:name.*/, '')));
      return { field, address, addressOf: (term) => rooted(pattern.replace(':name', slugified(term))), feeds: [] };
    });
}

class JekyllSite {
  readonly site: OldSite & { pages: JekyllPage[] };
  readonly #settings: Fields;
  readonly #plugins: string[];
  /** Those that Jekyll made into something other than a page in a layout. */
  readonly #madeFiles: JekyllPage[] = [];

  constructor(private readonly context: ImportContext) {
    const { folder, report } = context;
    const file = SETTINGS_FILES.find((name) => folder.has(name));
    const written = fieldsIn(file && folder.data(file));
    const timeZone = timeZoneIn(written.timezone, report);
    const settings: Fields = { ...written, timezone: timeZone };
    this.#settings = settings;
    this.#plugins = pluginsOf(folder, settings);
    const host = textIn(settings.url) ?? (folder.has('CNAME') ? `https://${folder.text('CNAME').trim()}` : undefined);
    const pager = textIn(settings.paginate_path) ?? '/page:num';
    const feed =
      this.#plugins.includes('jekyll-feed') && rooted(textIn(settingAt(settings, 'feed.path')) ?? 'feed.xml');
    this.site = {
      title: textIn(settings.title ?? settings.name),
      url: siteUrlOf(host, textIn(settings.baseurl)),
      timeZone,
      languages: textsIn(settings.lang).slice(0, 1),
      pageSize: settings.paginate ? Number(settings.paginate) : undefined,
      pageAddress: (list, number) =>
        list === '/' && settings.paginate
          ? rooted(pager.replace(':num', String(number)), '/')
          : `${list}page/${number}/`,
      hasCurlyQuotes: !/quot\b/.test(textsIn(settingAt(settings, 'kramdown.smart_quotes')).join()),
      pages: [],
      files: new Map(),
      madeFiles: new Map(),
      taxonomies: taxonomiesOf(settings),
      feeds: new Map(feed ? [[feed, '']] : []),
      redirects: new Map(),
    };
    for (const source of sourceFiles(context, settings)) this.#add(source);
    const { pages, madeFiles } = this.site;
    const bodies = new JekyllBodies(
      context,
      settings,
      pages,
      pages.filter((page) => !hiddenAs(page, timeZone)),
    );
    for (const page of pages) {
      const marker = textIn(page.fields.excerpt_separator ?? settings.excerpt_separator)?.trim();
      page.body = bodies.convert(page);
      if (marker) page.body = page.body.replace(marker, '<!--more-->');
      page.fields.summary ??= textIn(page.fields.excerpt);
    }
    for (const page of this.#madeFiles) {
      if (/\{%-?\s*include/.test(page.body)) report.notMoved('Templates that made files other than pages', page.source);
      else madeFiles?.set(page.address ?? '', bodies.convert(page));
    }
  }

  #isReadme({ source, name }: SourceFile): boolean {
    const hasIndex = ['md', 'html', 'markdown'].some((suffix) =>
      this.context.folder.has(`${folderOf(source)}index.${suffix}`),
    );
    return this.#plugins.includes('jekyll-readme-index') && /(^|\/)readme\.md$/i.test(name) && !hasIndex;
  }

  #isRendered(file: SourceFile): boolean {
    const start = this.context.folder.peek(file.source, 160);
    // Copied as a static file, Markdown with blank lines above its front matter would show even if it is a draft.
    if (/^---\s*\n/.test(MARKDOWN.test(file.name) ? start.trimStart() : start)) return true;
    if (file.collection)
      return file.collection === 'posts' && (MARKDOWN.test(file.name) || file.name.endsWith('.html'));
    const isOptional = this.#plugins.includes('jekyll-optional-front-matter') && MARKDOWN.test(file.name);
    return (isOptional && !REPOSITORY_NOTES.test(file.name)) || this.#isReadme(file);
  }

  #add(file: SourceFile): void {
    const { folder, report } = this.context;
    const { source, collection, path } = file;
    const own = fieldsIn(collectionsOf(this.#settings)[collection ?? '']);
    const isWritten = !collection || collection === 'posts' || isOn(own.output);
    if (!this.#isRendered(file)) {
      if (isWritten && collection !== 'posts')
        this.site.files.set(fileAddressOf(collection, path, own.permalink), source);
      return;
    }
    if (/\.(s[ac]ss|coffee)$/.test(source)) return;
    if (/\.(textile|adoc|asciidoc|rst|org|haml|slim)$/.test(source)) return report.inOtherFormat(source);
    const read = folder.page(source);
    if (!read) return;
    const fields = { ...read.fields, ...merged(defaultsFor(file, this.#settings), read.fields) };
    const isDated = DATED_NAME.test(posix.basename(path));
    if (collection === 'posts' || (collection && isDated)) completePost(fields, file);
    const suffix = MARKDOWN.test(path) ? '.html' : posix.extname(path);
    const named = this.#isReadme(file) ? `${folderOf(path)}index.md` : path;
    const address = jekyllAddressOf({ collection, path: named, suffix, fields }, this.#settings, own.permalink);
    const newPath = collection && collection !== 'posts' ? `${collection}/${path}` : file.name;
    const page: JekyllPage = {
      ...read,
      fields,
      collection,
      path: newPath.replace(MARKDOWN, '.md').replace(/\.htm$/, '.html'),
      // Jekyll passes over a post with no date in its name.
      isDraft:
        file.isDraft ||
        (isOff(fields.published) && !isOn(this.#settings.unpublished)) ||
        (collection === 'posts' && !isDated),
      isUnlisted: isOn(fields.hidden),
      from:
        collection && !isOn(this.#settings.future) && isFuture(fields.date, this.site.timeZone)
          ? textIn(fields.date)
          : undefined,
      address: isWritten ? address : undefined,
      aliases: textsIn(fields.redirect_from).map((alias) => rooted(alias)),
    };
    this.#classify(page, address, suffix);
  }

  /** What Jekyll rendered becomes a page, a redirect, a feed or a static file. */
  #classify(page: JekyllPage, address: string, suffix: string): void {
    const [target] = textsIn(page.fields.redirect_to);
    const isHtml = /^\.html?$/.test(suffix);
    const isPage = isHtml && (MARKDOWN.test(page.source) || !/<html[\s>]/i.test(page.body));
    if (hiddenAs(page, this.site.timeZone)) {
      if (isHtml) this.site.pages.push(page);
      else this.context.report.excluded(page.source);
    } else if (target) for (const from of [address, ...page.aliases]) this.site.redirects.set(from, target);
    else if (isPage) this.site.pages.push(page);
    else if (isFeed(page)) this.site.feeds.set(address, '');
    else if (address !== '/sitemap.xml') this.#madeFiles.push(page);
  }
}

export const jekyll = {
  name: 'Jekyll',
  recognises: (folder: OldFolder) =>
    SETTINGS_FILES.some((file) => folder.has(file)) || folder.under('_posts/').length > 0,
  read: (context: ImportContext): OldSite => new JekyllSite(context).site,
};
