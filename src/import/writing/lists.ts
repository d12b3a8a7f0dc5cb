import { readFileSync } from 'node:fs';
import { folderOf } from '../../content/links/url-paths.js';
import { withKnownKeys } from '../../content/entries/known-keys.js';
import { slugOf } from '../../content/entries/slug.js';
import { isTagField } from '../../content/entries/tags.js';
import { packagePath } from '../../files/package-path.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { isSection, shownPagesOf, type OldPage, type OldSite, type Taxonomy } from '../old-site.js';
import { rooted } from '../paths.js';
import { groupedBy, textsIn } from '../values.js';
import { element, indented, textOfFile, xmlIn, type NewFiles } from './new-files.js';

const HEAD = 'templates/parts/head.html';

/** Keeps the addresses of lists, their later pages and their feeds, or adds redirects to the site for them. */
export class Lists {
  readonly feeds = new Map<string, XmlElement>();
  readonly #shown: OldPage[];

  constructor(
    private readonly site: OldSite,
    private readonly files: NewFiles,
  ) {
    const { defaultPrefix = '' } = site;
    this.#shown = shownPagesOf(site).filter((page) => !page.isUnlisted);
    for (const [path, under] of site.feeds) {
      for (const prefix of ['', defaultPrefix])
        this.#addFeed(prefix + path, { under: under.slice(0, -1) || undefined });
    }
    for (const taxonomy of site.taxonomies) this.#addTaxonomy(taxonomy);

    const own = this.#shown.filter(({ language }) => !language);
    const posts = own.filter((page) => !page.isInMenu && page.address !== '/' && !isSection(page));
    const isPaged = (name: string): boolean =>
      xmlIn(files, name)
        .getChildren('content')
        .some((query) => query.attribute('paged'));
    const home = `${defaultPrefix}/`;
    const newHome = own.some(({ address }) => address === home) ? home : '/';
    this.#redirect(home, newHome);
    this.#keepPages(home, newHome, posts.length, isPaged('pages/index.xml'));
    for (const { path, address = '' } of own.filter((page) => isSection(page) && page.address !== home))
      this.#keepPages(
        address,
        address,
        posts.filter((post) => post.path.startsWith(folderOf(path))).length,
        isPaged('pages/default.xml'),
      );
  }

  #redirect(from: string, to: string): void {
    if (from !== to) this.site.redirects.set(from, to);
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
    this.feeds.set(path, element('feed', { path, ...query }));
  }

  /** An export writes a feed with a parameter only where a page links to it. */
  #addFeedOfEachTerm(field: string, home: string, name: string, isStarters: boolean): void {
    this.#addFeed(`${home}:term/${name}`, { where: `${field}=\${params.term}` });
    const condition = isStarters ? '$params.tag' : `$params.term && $page.field == "${field}"`;
    const link = `<link rel="alternate" type="application/atom+xml" href="\${page.url.replaceFirst('page/\\d+/$', '')}${name}">`;
    this.files.set(HEAD, `${textOfFile(this.files, HEAD)}#if(${condition})\n  ${link}\n#end\n`);
  }

  #addTaxonomy(taxonomy: Taxonomy): void {
    const { field, address, feeds } = taxonomy;
    const termsOf = ({ fields, path }: OldPage): string[] => textsIn(withKnownKeys(fields, path)[field]).filter(slugOf);
    const users = this.#shown.filter((page) => termsOf(page).length > 0 && !page.isInMenu && !isSection(page));
    if (users.length === 0) return;
    const isPaged = isTagField(field);
    const isStarters = field === 'tags' && this.files.has('pages/tags/index.xml');
    const home = isStarters ? '/tags/' : address === '/' ? rooted(field, '/') : address;
    const [siteFeed] = this.site.feeds.keys();
    if (!isStarters) this.#addPages(field, home);
    if (isPaged) for (const name of feeds) this.#addFeedOfEachTerm(field, home, name, isStarters);
    for (const [prefix, pages] of groupedBy(users, ({ language }) => (language ? `/${language}` : ''))) {
      const oldPrefix = prefix || (this.site.defaultPrefix ?? '');
      if (address !== '/') this.#redirect(oldPrefix + address, prefix + home);
      // There is no feed of the terms themselves, so its readers get the site's.
      if (address !== '/' && siteFeed)
        for (const name of feeds) this.#redirect(oldPrefix + address + name, prefix + siteFeed);
      for (const [old, uses] of groupedBy(pages.flatMap(termsOf), (term) => taxonomy.addressOf(term))) {
        const [term = ''] = uses;
        const list = `${home}${slugOf(term)}/`;
        this.#redirect(oldPrefix + old, prefix + list);
        this.#keepPages(oldPrefix + old, prefix + list, uses.length, isPaged);
        for (const name of feeds) {
          this.#redirect(rooted(oldPrefix, old.replace(/\.html$/, ''), name), prefix + list + name);
          if (!isPaged)
            this.#addFeed(list + name, { title: term, where: JSON.stringify({ [field]: [...new Set(uses)] }) });
        }
      }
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
      limit: String(this.site.pageSize ?? 10),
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
