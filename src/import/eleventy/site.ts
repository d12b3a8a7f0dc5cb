import { posix } from 'node:path';
import slugify from '@sindresorhus/slugify';
import { folderOf } from '../../content/links/url-paths.js';
import { writeYaml } from '../../content/entries/data-formats.js';
import { isOn, isOff } from '../../content/entries/flags.js';
import { withoutSuffix } from '../../urls/paths.js';
import { LiquidBodies } from '../bodies/liquid.js';
import { dataIn } from '../data-files.js';
import { dateOf, hiddenAs, isFeed, shownPagesOf, type OldPage, type OldSite } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { ancestorsOf, asLink, PICTURE, rooted, siteUrlOf, withoutIndex } from '../paths.js';
import { fieldsIn, groupedBy, listIn, merged, settingAt, textIn, textsIn, type Fields } from '../values.js';
import type { OldFolder } from '../old-folder.js';
import { declaredBy, exportedBy, withoutComputed } from './literals.js';
import { EleventySettings, isEleventy } from './settings.js';

const PAGE = /\.(md|html|liquid|njk)$/;
const OTHER_PAGE = /\.(11ty\.[cm]?js|webc|hbs|mustache|ejs|haml|pug|mdx)$/;
const SCRIPT_FRONT_MATTER = /^---(?:js|javascript|node)[ \t]*\n([^]*?)\n---/;
const FROM_ROOT = /[("']\/([^\s"'()]+\.(?:png|jpe?g|gif|svg|webp|avif|pdf|mp4))/gi;
const DATA_SUFFIXES = ['.json', '.11tydata.json', '.11tydata.js', '.11tydata.cjs', '.11tydata.mjs'];
/** Keys that decide whether a page is written, and where. */
const DECIDING = ['permalink', 'draft'];

const slugOf = (value: unknown): string => slugify(textIn(value) ?? '', { decamelize: false });

/** Nunjucks' common forms as Liquid writes them. */
const asLiquid = (text: string): string =>
  text.replace(/\{%-?\s*raw[^]*?endraw\s*-?%\}|\{#(?![\w-]+\})[^]*?#\}|\{%[^]*?%\}|\{\{[^]*?\}\}/g, (tag) => {
    if (/^\{%-?\s*raw/.test(tag)) return tag;
    if (tag.startsWith('{#')) return '';
    return tag
      .replace(/^(\{%-?\s*)set\b/, '$1assign')
      .replace(/^(\{%-?\s*)elif\b/, '$1elsif')
      .replace(/(\|\s*\w+)\(([^()]*)\)/g, (_all, filter: string, args: string) =>
        args ? `${filter}: ${args}` : filter,
      );
  });

function pageVariables({ path, source, fields, address }: OldPage): Fields {
  const undated = (name: string): string => name.replace(/\d{4}-\d\d-\d\d-/, '');
  const stem = withoutSuffix(path);
  const fileSlug = undated(posix.basename(stem.replace(/(^|\/)index$/, '')));
  return {
    fileSlug,
    filePathStem: rooted(folderOf(stem), undated(posix.basename(stem))),
    inputPath: `./${source}`,
    date: dateOf(fields.date),
    url: address && asLink(address),
  };
}

/** The data files, and the plain values in the scripts that usually describe the site. */
function globalDataIn(folder: OldFolder, prefix: string): Fields {
  const inScripts: Fields = {};
  for (const name of folder.under(prefix).filter((one) => /^(site|meta|metadata)\.[cm]?js$/.test(one))) {
    const exported = folder.unlessBroken(prefix + name, () => exportedBy(folder.source(prefix + name)));
    inScripts[withoutSuffix(name)] = withoutComputed(exported ?? {}, () => undefined);
  }
  return { ...inScripts, ...dataIn(folder, prefix) };
}

/** What templates know as `collections`: all the pages, and those of each tag, oldest first. */
function collectionsOf(site: OldSite): Fields {
  const all = shownPagesOf(site)
    .filter((page) => !page.fields.eleventyExcludeFromCollections)
    .map((page) => ({ ...pageVariables(page), page: pageVariables(page), data: page.fields }))
    .sort((a, b) => Number(a.page.date) - Number(b.page.date));
  return { all, ...Object.fromEntries(groupedBy(all, ({ data }) => textsIn(data.tags))) };
}

class EleventySite {
  readonly site: OldSite;
  readonly #settings: EleventySettings;
  readonly #data: Fields;
  readonly #liquid: LiquidBodies;

  constructor(private readonly context: ImportContext) {
    const { folder, report } = context;
    const settings = (this.#settings = new EleventySettings(context));

    const data = (this.#data = globalDataIn(folder, settings.data));
    const about = { ...fieldsIn(data.meta), ...fieldsIn(data.metadata), ...fieldsIn(data.site) };
    const same = (value: unknown): unknown => value;
    this.#liquid = new LiquidBodies(context, {
      includes: settings.includes,
      tags: {},
      filters: { slugify: slugOf, slug: slugOf, url: same, safe: same },
    });
    const feed = textIn(settings.valueOf('outputPath'));
    this.site = {
      title: textIn(about.title ?? about.name),
      url: siteUrlOf(textIn(about.url), textIn(settings.valueOf('pathPrefix'))),
      languages: textsIn(about.language ?? about.lang).slice(0, 1),
      hasCurlyQuotes: settings.valueOf('typographer') === true,
      headingId: /IdAttributePlugin|slugify/.test(settings.script) ? slugOf : undefined,
      pages: [],
      files: settings.copies,
      taxonomies: [],
      feeds: new Map(feed ? [[rooted(feed), '']] : []),
      redirects: new Map(),
    };
    for (const name of folder.under(settings.input).filter((path) => !/(^|\/)\./.test(path))) {
      const source = settings.input + name;
      if (!PAGE.test(name) && !OTHER_PAGE.test(name)) continue;
      if ([settings.includes, settings.data].some((prefix) => prefix !== settings.input && source.startsWith(prefix)))
        continue;
      if (settings.isIgnored(source)) report.excluded(source);
      else if (OTHER_PAGE.test(name)) report.inOtherFormat(source);
      else this.#add(name, source);
    }
    const collections = collectionsOf(this.site);
    for (const page of this.site.pages) {
      page.body = this.#render(page, page.body, { collections });
      this.#findResources(page);
    }
  }

  #render(page: OldPage, text: string, more: Fields = {}): string {
    const own = page.fields.templateEngineOverride;
    const suffix = posix.extname(page.source).slice(1);
    const usual =
      suffix === 'md' || suffix === 'html'
        ? this.#settings.valueOf(`${suffix === 'md' ? 'markdown' : suffix}TemplateEngine`)
        : suffix;
    const engine = own ?? usual ?? 'liquid';
    if (text === page.body && (engine === false || engine === 'md')) return text;
    const values = { ...this.#data, ...page.fields, ...more, page: pageVariables(page) };
    const { data, alias = 'items', reverse } = fieldsIn(page.fields.pagination);
    const all = listIn(settingAt(values, textIn(data) ?? ''));
    const items = reverse ? all.toReversed() : all;
    const scope = data ? { ...values, [String(textIn(alias))]: items, pagination: { items, pageNumber: 0 } } : values;
    return this.#liquid.render(page, scope, textIn(engine)?.includes('njk') ? asLiquid(text) : text);
  }

  /** A plug-in or a build step may have published the pictures that a page shows: those beside it, or named from the root. */
  #findResources(page: OldPage): void {
    const prefix = folderOf(page.source);
    const names = this.context.folder
      .under(prefix)
      .filter((name) => PICTURE.test(name) && ['(', './', '"'].some((start) => page.body.includes(start + name)));
    page.resources = new Map(names.map((name) => [name, prefix + name]));
    if (hiddenAs(page)) return;
    for (const [, path = ''] of (page.body + JSON.stringify(page.fields)).matchAll(FROM_ROOT)) {
      const source = [this.#settings.input + path, path].find((file) => this.context.folder.has(file));
      if (source && !this.site.files.has(`/${path}`)) this.site.files.set(`/${path}`, source);
    }
  }

  /** The data files of a page's folders and its own, the nearest last. */
  #dataFilesOf(source: string): string[] {
    const stems = ancestorsOf(source)
      .filter((parent) => parent.startsWith(this.#settings.input) && parent)
      .map((parent) => parent + posix.basename(parent));
    return [...new Set([...stems, withoutSuffix(source)])]
      .flatMap((stem) => DATA_SUFFIXES.map((suffix) => stem + suffix))
      .filter((file) => this.context.folder.has(file));
  }

  #add(name: string, source: string): void {
    const { folder, report } = this.context;
    const computed = new Set<string>();
    const plain = (fields: Fields): Fields => withoutComputed(fields, (key) => void computed.add(key));
    const read = folder.page(source, () =>
      folder
        .text(source)
        .replace(
          SCRIPT_FRONT_MATTER,
          (_all, text: string) => `---\n${writeYaml(plain(declaredBy({ name: source, text })))}---`,
        ),
    );
    if (!read) return;
    const inherited = this.#dataFilesOf(source).map((file) =>
      file.endsWith('.json') ? fieldsIn(folder.data(file)) : plain(exportedBy(folder.source(file))),
    );
    const layers = [{ permalink: this.#data.permalink }, ...inherited, read.fields];
    const { eleventyComputed, ...fields } = { ...read.fields, ...layers.reduce(merged, {}) };
    const tags = [...new Set(layers.flatMap((layer) => textsIn(layer.tags)))];
    if (tags.length > 0) fields.tags = tags;
    if (!dateOf(fields.date)) fields.date = /\d{4}-\d\d-\d\d/.exec(name)?.[0];
    const path = name.replace(/\.(liquid|njk)$/, '.html');
    const page: OldPage = {
      ...read,
      fields,
      path,
      address: undefined,
      aliases: [],
      isDraft: isOn(fields.draft),
      isInMenu: Boolean(fields.eleventyNavigation),
      // An index or an error page has the key only so as not to list itself, and a starter's page shows it.
      isUnlisted: fields.eleventyExcludeFromCollections === true && /(?<!(^|\/)(index|404))\.md$/.test(name),
    };
    const permalink = settingAt(eleventyComputed, 'permalink') ?? fields.permalink;
    // A list that is only split into pages keeps its first address.
    const isSplit = Number(settingAt(fields, 'pagination.size')) > 1;
    if (fields.pagination && !isSplit) return this.#addPaged(source, fields, textIn(permalink) ?? '');
    if (!isOff(permalink)) page.address = this.#addressOf(page, textIn(permalink));
    if (DECIDING.some((key) => computed.has(key) && read.fields[key] === undefined)) {
      page.isDraft = true;
      report.toDo(
        'A script decided whether these pages appear, and where. They are drafts until you have looked',
        source,
      );
    }
    if (page.address && !/(\/|\.html?)$/.test(page.address)) {
      if (isFeed(page)) this.site.feeds.set(page.address, '');
      else if (page.address !== '/sitemap.xml') report.notMoved('Templates that made files other than pages', source);
    } else this.site.pages.push(page);
  }

  /** A template that makes many pages. One for each tag is common, and the starter has such pages too. */
  #addPaged(source: string, { pagination }: Fields, permalink: string): void {
    const address = /^([^{]*\/)\{\{[^{}]*\}\}\/(index\.html)?$/.exec(permalink)?.[1];
    if (address && /^collections(\.\w*tag\w*)?$/i.test(textIn(settingAt(pagination, 'data')) ?? ''))
      this.site.taxonomies.push({
        field: 'tags',
        address: rooted(address),
        addressOf: (term) => rooted(address, slugOf(term), '/'),
        feeds: [],
      });
    else this.context.report.notMoved('Templates that made pages by pagination', source);
  }

  #addressOf(page: OldPage, permalink: string | undefined): string | undefined {
    if (permalink) {
      const address = this.#render(page, permalink).trim();
      return address === 'false' || address === ''
        ? undefined
        : withoutIndex(rooted(address, /\.\w+$/.test(address) ? '' : '/'));
    }
    const { dir, name } = posix.parse(page.path);
    return rooted(dir, name === 'index' || name === posix.basename(dir) ? '' : name, '/');
  }
}

export const eleventy = {
  name: 'Eleventy',
  recognises: isEleventy,
  read: (context: ImportContext): OldSite => new EleventySite(context).site,
};
