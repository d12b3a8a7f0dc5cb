import { posix } from 'node:path';
import { parseTree } from 'jsonc-parser';
import picomatch from 'picomatch';
import { folderOf } from '../../content/links/url-paths.js';
import { readJson, writeYaml } from '../../content/entries/data-formats.js';
import { SiteError } from '../../errors/site-error.js';
import { isOn, isOff } from '../../content/entries/flags.js';
import { withoutSuffix } from '../../urls/paths.js';
import { dateOf, isFuture, isSection, type OldPage } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { ancestorsOf, rooted } from '../paths.js';
import { fieldsIn, groupedBy, listIn, lowerCased, setField, textIn, textsIn, type Fields } from '../values.js';
import { hugoAddressOf } from './addresses.js';
import type { HugoSettings } from './settings.js';

const PAGE = /\.(md|markdown|mdown|html?)$/i;
const OTHER_PAGE = /\.(adoc|asciidoc|ad|org|rst|pandoc|pdc|gotmpl)$/i;
const TEMPORARY = /(^|\/)[.#]|~$/;
const DATED_NAME = /^(\d{4}-\d\d-\d\d)[-_ ]*(.*)$/;
const SHOWN_PARAMS = ['author', 'authors', 'image', 'images', 'toc'];
const DATE_KEYS: Record<string, string[]> = {
  date: ['date', 'publishdate', 'pubdate', 'published', 'lastmod', 'modified'],
  publishdate: ['publishdate', 'pubdate', 'published', 'date'],
  expirydate: ['expirydate', 'unpublishdate'],
};

interface ContentFile {
  readonly source: string;
  /** Without a language in its name. */
  readonly path: string;
  readonly language: string;
}

const isBundle = ({ path }: { path: string }): boolean => /\/index\.\w+$/.test(path) && PAGE.test(path);
const stemOf = (path: string): string => withoutSuffix(path).replace(/(^|\/)_?index$/, '');

/** Hugo takes any JSON object at the start of a page for its front matter, however it is laid out. */
function withJsonAsYaml(name: string, text: string): string {
  const object = /^\s*\{\s*"/.test(text) && parseTree(text);
  if (!object) return text;
  const end = object.offset + object.length;
  const fields = readJson({ name, text: text.slice(0, end) }, true, 'invalid-front-matter');
  return `---\n${writeYaml(fields)}---\n${text.slice(end).replace(/^[ \t]*\n/, '')}`;
}

function ignoredBy(pattern: string): RegExp {
  try {
    return new RegExp(pattern.replace('(?i)', ''), pattern.includes('(?i)') ? 'i' : '');
  } catch (cause) {
    throw new SiteError('invalid-data', `ignoreFiles has the pattern "${pattern}", which cannot be read`, { cause });
  }
}

function contentFiles({ folder, report }: ImportContext, settings: HugoSettings): ContentFile[] {
  const mounts = settings.mountsOf('content');
  const ignored = textsIn(settings.all.ignorefiles).map(ignoredBy);
  const files = new Map<string, ContentFile>();
  for (const mount of mounts) {
    const inner = mounts.filter(({ source }) => source !== mount.source && source.startsWith(mount.source));
    const isExcluded = picomatch(
      (mount.excluded ?? []).flatMap((glob) => [glob, `${glob}/**`]).map((glob) => glob.replace(/^\//, '')),
    );
    const single = mount.source.slice(0, -1);
    const found = folder.has(single)
      ? [[single, mount.target.slice(0, -1)]]
      : folder.under(mount.source).map((name) => [mount.source + name, mount.target + name]);
    for (const [source = '', name = ''] of found) {
      if (TEMPORARY.test(name) || inner.some((other) => source.startsWith(other.source))) continue;
      const inName = /\.([\w-]+)\.\w+$/.exec(name)?.[1]?.toLowerCase() ?? '';
      const isNamed = PAGE.test(name) && [...settings.languages, ...settings.disabledLanguages].includes(inName);
      const language = isNamed ? inName : (mount.language ?? settings.defaultLanguage);
      const path = (isNamed ? name.replace(/\.[\w-]+(\.\w+)$/, '$1') : name).replace(/^index\.(md|html)$/, '_index.$1');
      const places = [...ancestorsOf(source).map((parent) => parent.slice(0, -1)), source].map((place) =>
        posix.join(folder.root, place),
      );
      if (
        isExcluded(source.slice(mount.source.length)) ||
        ignored.some((pattern) => places.slice(1).some((place) => pattern.test(place)))
      )
        report.excluded(source);
      else if (!settings.languages.includes(language)) report.notMoved('Files in a disabled language', source);
      else if (OTHER_PAGE.test(name)) report.inOtherFormat(source);
      else if (!files.has(`${language}/${path}`)) files.set(`${language}/${path}`, { source, path, language });
    }
  }
  return [...files.values()];
}

interface CascadeTarget {
  kind: string;
  language: string;
  stem: string;
}

/** The values that a `cascade` gives to a page. */
function cascaded(cascade: unknown, page: CascadeTarget): Fields[] {
  const actual = {
    path: rooted(page.stem.toLowerCase()),
    kind: page.kind,
    lang: page.language,
    environment: 'production',
  };
  return listIn(cascade)
    .map(fieldsIn)
    .flatMap(({ _target, target = _target, params, ...values }): Fields[] => {
      const wanted = lowerCased(fieldsIn(target));
      const fits = Object.entries(actual).every(([key, value]) => {
        const glob = textIn(wanted[key])?.toLowerCase();
        // To picomatch, but not to Hugo, `/a/**` also matches `/a`.
        return !glob || picomatch.isMatch(value, glob.replace(/\/\*\*(?=$|[,}])/g, '/**/*'), { dot: true });
      });
      return fits ? [{ ...fieldsIn(params), ...values }] : [];
    });
}

/** Hugo's content tree, with the rules for sections, bundles and what is built. */
export class HugoContent {
  readonly pages: OldPage[] = [];
  /** The files that belong to no page, by address. */
  readonly files = new Map<string, string>();
  /** By language and folder. */
  readonly #sections = new Map<string, OldPage>();

  constructor(
    private readonly context: ImportContext,
    private readonly settings: HugoSettings,
    private readonly taxonomies: string[],
  ) {
    const files = contentFiles(context, settings);
    const branches = new Set(files.filter(isSection).map(({ path }) => folderOf(path)));
    const bundles = new Set(
      files
        .filter(isBundle)
        .map(({ path }) => folderOf(path))
        .filter((parent) => !branches.has(parent)),
    );
    const bundleOf = (path: string): string | undefined => ancestorsOf(path).find((parent) => bundles.has(parent));
    const inBundles = new Set<OldPage>();
    for (const { source, path, language } of files.filter((file) => PAGE.test(file.path))) {
      const read = context.folder.page(source, () => withJsonAsYaml(source, context.folder.text(source)));
      const page =
        read &&
        this.#add(
          { ...read, path: path.replace(/\.(markdown|mdown|md)$/i, '.md').replace(/\.html?$/i, '.html') },
          language,
        );
      const bundle = bundleOf(path);
      if (page && bundle && !(isBundle(page) && folderOf(path) === bundle)) inBundles.add(page);
    }
    for (const page of [...this.pages]) this.#addSectionOf(page, bundles);
    for (const page of this.pages) if (!inBundles.has(page)) this.#place(page);
    const owners = groupedBy(
      this.pages.filter((page) => isSection(page) || isBundle(page)),
      ({ path }) => folderOf(path),
    );
    for (const { source, path, language } of files.filter((file) => !PAGE.test(file.path))) {
      const home = bundleOf(path) ?? folderOf(path);
      const pages = home === '' ? undefined : owners.get(home);
      for (const page of pages ?? []) (page.resources ??= new Map()).set(path.slice(home.length), source);
      if (!pages?.length && !bundleOf(path)) this.files.set(rooted(settings.prefixOf(language), path), source);
    }
  }

  #add(page: Omit<OldPage, 'address' | 'aliases'>, language: string): OldPage {
    const added = {
      ...page,
      language: language === this.settings.defaultLanguage ? undefined : language,
      address: undefined,
      aliases: [],
    };
    this.pages.push(added);
    if (isSection(page)) this.#sections.set(`${language}/${folderOf(page.path)}`, added);
    return added;
  }

  /** A top folder is a section even if it has no `_index`. */
  #addSectionOf({ path, language = this.settings.defaultLanguage }: OldPage, bundles: Set<string>): void {
    const top = ancestorsOf(path)[1];
    if (
      !top ||
      bundles.has(top) ||
      this.#sections.has(`${language}/${top}`) ||
      this.taxonomies.includes(top.slice(0, -1))
    )
      return;
    const title = top.charAt(0).toUpperCase() + top.slice(1, -1).replaceAll('-', ' ');
    this.#add({ source: '', path: `${top}_index.md`, fields: { title }, body: '' }, language);
  }

  /** The first of the values that Hugo is set to take for a date. */
  #dateOf(kind: string, fields: Fields, stem: string): { text?: string; slug?: string } {
    const keys = textsIn(this.settings.get(`frontmatter.${kind}`) ?? ':default').map((key) => key.toLowerCase());
    const withAliases = (name: string): string | string[] => {
      if (name === ':default') return DATE_KEYS[kind] ?? [];
      return name === 'date' ? name : (DATE_KEYS[name]?.filter((alias) => alias !== 'date') ?? name);
    };
    for (const key of keys.flatMap(withAliases)) {
      const [, day, slug] = (key === ':filename' && DATED_NAME.exec(posix.basename(stem))) || [];
      const text = day ?? textIn(fields[key]);
      if (dateOf(text)) return { text, slug };
    }
    return {};
  }

  /** Adds the front matter that the page takes from the sections above it, the site's settings and its own `params`. */
  #inherit(page: OldPage, above: OldPage[], target: CascadeTarget): void {
    const cascades = [
      ...above.map(({ fields }) => fields.cascade ?? fields.Cascade).reverse(),
      this.settings.get('cascade', target.language),
    ];
    for (const values of cascades.flatMap((cascade) => cascaded(cascade, target))) {
      const own = new Set(Object.keys(page.fields).map((key) => key.toLowerCase()));
      for (const [key, value] of Object.entries(values)) if (!own.has(key.toLowerCase())) page.fields[key] = value;
    }
    // To Hugo's templates and taxonomies, a key under `params` is the same as one beside it.
    for (const [key, value] of Object.entries(fieldsIn(page.fields.params)))
      if (SHOWN_PARAMS.includes(key) || this.taxonomies.includes(key)) page.fields[key] ??= value;
  }

  /** `fields` is the page's front matter with its keys in lower case. */
  #hideIfUnpublished(page: OldPage, fields: Fields, date: string | undefined): void {
    const { all, timeZone } = this.settings;
    const stem = stemOf(page.path);
    const from = this.#dateOf('publishdate', fields, stem).text ?? date;
    if (!isOn(all.buildfuture) && isFuture(from, timeZone)) page.from = from;
    if (!isOn(all.buildexpired)) page.until = this.#dateOf('expirydate', fields, stem).text;
    page.isDraft =
      !isOn(all.builddrafts) && (isOn(fields.draft) || (fields.draft === undefined && isOff(fields.published)));
    const limits = [...(DATE_KEYS.expirydate ?? []), 'publishdate'].map((key) => textIn(fields[key]));
    if (limits.every((text) => !text || dateOf(text))) return;
    page.isDraft = true;
    this.context.report.toDo(
      'Write publishDate or expiryDate with the year first. These are drafts until then',
      page.source,
    );
  }

  #place(page: OldPage): void {
    const { settings } = this;
    const { language = settings.defaultLanguage, path } = page;
    const stem = stemOf(path);
    const isTaxonomy = isSection(page) && this.taxonomies.includes(stem.replace(/\/.*/, ''));
    const kind = isTaxonomy ? (stem.includes('/') ? 'term' : 'taxonomy') : isSection(page) ? 'section' : 'page';
    const above = ancestorsOf(path).flatMap((parent) => this.#sections.get(`${language}/${parent}`) ?? []);
    this.#inherit(page, above, { kind: stem === '' ? 'home' : kind, language, stem });
    const fields = lowerCased(page.fields);
    for (const name of this.taxonomies)
      if (fields[name] !== undefined) setField(page.fields, name, listIn(fields[name]));
    const date = this.#dateOf('date', fields, stem);
    if (date.text && !dateOf(fields.date)) page.fields.date = date.text;
    this.#hideIfUnpublished(page, fields, date.text);
    const { render, list, publishresources } = fieldsIn(fields.build ?? fields._build);
    page.publishesOnlyUsed = isOff(publishresources);
    page.isUnlisted = isOff(list) || list === 'never';
    const isDisabled = stem !== '' && settings.isDisabled(kind, language);
    if (isOn(fields.headless) || isOff(render) || render === 'never' || render === 'link' || isDisabled) return;

    const sections = stemOf(above.at(-1)?.path ?? '')
      .split('/')
      .filter(Boolean);
    const names = { title: textIn(fields.title), slug: textIn(fields.slug) ?? date.slug, url: textIn(fields.url) };
    const address = hugoAddressOf(
      { kind, language, stem, sections, ...names, date: dateOf(date.text, settings.timeZone) },
      settings,
    );
    page.address = address;
    page.aliases = textsIn(fields.aliases).map((alias) =>
      alias.startsWith('/') ? rooted(settings.prefixOf(language), alias) : rooted(posix.dirname(address), alias),
    );
  }
}
