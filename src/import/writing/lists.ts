import { readFileSync } from 'node:fs';
import { withKnownKeys } from '../../content/entries/known-keys.js';
import { slugOf } from '../../content/entries/slug.js';
import { isTagField } from '../../content/entries/tags.js';
import { packagePath } from '../../files/package-path.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { hiddenAs, type OldPage, type OldSite, type Taxonomy } from '../old-site.js';
import { parentOf, rooted } from '../paths.js';
import { groupedBy, textsIn } from '../values.js';
import { element, indented, type NewFiles } from './new-files.js';

/** Keeps the addresses of lists, their later pages and their feeds, or adds redirects to the site for them. */
export class Lists {
  readonly feeds: XmlElement[] = [];
  readonly #shown: OldPage[];
  readonly #pageSize: number;

  constructor(
    private readonly site: OldSite,
    private readonly files: NewFiles,
  ) {
    this.#shown = site.pages.filter((page) => !hiddenAs(page, site.timeZone) && !page.isUnlisted);
    this.#pageSize = site.pageSize ?? 10;
    for (const [path, under] of site.feeds) this.#addFeed(path, { under: under.slice(0, -1) || undefined });
    for (const taxonomy of site.taxonomies) this.#addTaxonomy(taxonomy);
    const own = this.#shown.filter(({ language, path }) => !language && !/(^|\/)_index\./.test(path));
    this.#keepPages('/', '/', own.length, /paged=/.test(String(files.get('pages/index.xml'))));
    for (const { path, address, language } of this.#shown) {
      const list = address?.slice(site.defaultPrefix?.length);
      if (!list || language || !/\/_index\./.test(path) || !site.pageSize) continue;
      this.#keepPages(list, address ?? '', own.filter((page) => page.path.startsWith(parentOf(path))).length, true);
    }
  }

  #redirect(from: string, to: string): void {
    const old = (this.site.defaultPrefix ?? '') + from;
    if (old !== to) this.site.redirects.set(old, to);
  }

  #keepPages(oldList: string, newList: string, count: number, isPaged: boolean): void {
    const { pageAddress, pageSize } = this.site;
    for (let number = 2; pageSize && number <= Math.ceil(count / pageSize); number++)
      this.#redirect(
        pageAddress?.(oldList, number) ?? rooted(oldList, `page/${number}/`),
        isPaged ? `${newList}page/${number}/` : newList,
      );
  }

  #addFeed(path: string, query: Record<string, string | undefined>): void {
    this.feeds.push(element('feed', { path, ...query }));
    this.#redirect(path, path);
  }

  #addTaxonomy(taxonomy: Taxonomy): void {
    const { field, address } = taxonomy;
    const used = this.#shown.flatMap(({ fields, path }) => textsIn(withKnownKeys(fields, path)[field]));
    if (used.length === 0) return;
    const isPaged = isTagField(field);
    const isStarters = field === 'tags' && this.files.has('pages/tags/index.xml');
    const home = isStarters ? '/tags/' : address === '/' ? `/${field}/` : address;
    if (!isStarters) this.#addPages(field, home);
    if (address !== '/') this.#redirect(address, home);
    for (const [old, uses] of groupedBy(used.filter(slugOf), (term) => taxonomy.addressOf(term))) {
      const [term = ''] = uses;
      const list = `${home}${slugOf(term)}/`;
      this.#redirect(old, list);
      this.#keepPages(old, list, uses.length, isPaged);
      for (const name of taxonomy.feeds)
        this.#addFeed(rooted(old.replace(/\.html$/, ''), name), {
          title: term,
          where: JSON.stringify({ [field]: term }),
        });
    }
  }

  #addPages(field: string, home: string): void {
    const common = [element('property', { name: 'field', value: field })];
    const title = element('title', {}, field.charAt(0).toUpperCase() + field.slice(1));
    const query = {
      name: 'posts',
      kind: 'page',
      where: `${field}=\${params.term}`,
      sort: '-date',
      limit: String(this.#pageSize),
      paged: 'true',
    };
    const pages = {
      terms: [`pages${home}index.xml`, [title]],
      // Only tags and categories can be asked for by their slugs, so the template finds the entries of other terms.
      term: [`pages${home}[term]/index.xml`, isTagField(field) ? [element('content', query)] : []],
    } as const;
    for (const [template, [file, own]] of Object.entries(pages)) {
      this.files.set(file, indented(element('page', {}, element('template', {}, template), ...common, ...own)));
      this.files.set(`templates/${template}.html`, readFileSync(packagePath(`src/import/templates/${template}.html`)));
    }
  }
}
