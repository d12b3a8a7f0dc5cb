import { plainParser } from '../../content/markdown/prose.js';
import { withoutSuffix } from '../../urls/paths.js';
import { fromKramdown } from '../bodies/attributes.js';
import { LiquidBodies, type TagUse } from '../bodies/liquid.js';
import { dataIn } from '../data-files.js';
import { dateOf, type OldPage } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { asLink, asPrefix, rooted } from '../paths.js';
import { groupedBy, textIn, textsIn, type Fields } from '../values.js';

export interface JekyllPage extends OldPage {
  readonly collection?: string;
}

/** `{{ site.url }}` at the start of a link, which works on any host without it. */
const OWN_HOST = /(?<=\]\(|\]: |=["'])\{\{-?\s*site\.url\s*-?\}\}(?=\/|\{\{|\{%)/g;

const variablesOf = ({ fields, address, source, collection }: JekyllPage): Fields => ({
  ...fields,
  url: address && asLink(address),
  path: source,
  collection,
  date: dateOf(fields.date),
});

/** Writes out the Liquid and kramdown of a Jekyll site's pages. */
export class JekyllBodies {
  readonly #liquid: LiquidBodies;
  readonly #site: Fields;
  /** Pagewright puts the base path before the links in Markdown, and not before those in HTML. */
  #base = '';

  constructor(
    private readonly context: ImportContext,
    private readonly settings: Fields,
    private readonly pages: JekyllPage[],
    shown: JekyllPage[],
  ) {
    const root = asPrefix(textIn(settings.source) ?? '');
    const local = (value: unknown): unknown =>
      /^(\w+:|\/\/)/.test(textIn(value) ?? '') ? value : rooted(this.#base, textIn(value) ?? '');
    this.#liquid = new LiquidBodies(context, {
      includes: asPrefix(root, textIn(settings.includes_dir) ?? '_includes'),
      filters: {
        relative_url: local,
        absolute_url: local,
        markdownify: (value) => plainParser().render(textIn(value) ?? ''),
      },
      tags: {
        link: (use) => this.#link(use, ({ source }, name) => source === root + name),
        post_url: (use) =>
          this.#link(
            use,
            ({ source, collection }, name) =>
              collection === 'posts' && withoutSuffix(source).endsWith(`/${name.replace(/^.*\//, '')}`),
          ),
        gist: ({ args }) => `<https://gist.github.com/${args.get(0)}>`,
        seo: () => '',
        feed_meta: () => '',
      },
    });
    const inCollection = (name: string | undefined): Fields[] =>
      shown.filter(({ collection }) => collection === name).map(variablesOf);
    const posts = inCollection('posts').sort((a, b) => Number(b.date) - Number(a.date));
    const byTerm = (field: string): Fields => Object.fromEntries(groupedBy(posts, (post) => textsIn(post[field])));
    this.#site = {
      ...settings,
      ...Object.fromEntries(
        [...new Set(shown.flatMap(({ collection }) => collection ?? []))].map((name) => [name, inCollection(name)]),
      ),
      posts,
      pages: inCollection(undefined),
      tags: byTerm('tags'),
      categories: byTerm('categories'),
      time: new Date(),
      data: dataIn(context.folder, asPrefix(root, textIn(settings.data_dir) ?? '_data')),
    };
  }

  convert(page: JekyllPage): string {
    const isMarkdown = page.path.endsWith('.md');
    this.#base = isMarkdown ? '' : (textIn(this.settings.baseurl) ?? '');
    // The starter's home page lists the posts itself.
    const site = { ...this.#site, baseurl: this.#base, ...(page.address === '/' && { posts: [] }) };
    const paginator = { posts: page.address === '/' ? [] : this.#site.posts };
    const scope = { site, paginator, page: variablesOf(page), jekyll: { environment: 'production' } };
    const text =
      page.fields.render_with_liquid === false
        ? page.body
        : this.#liquid.render(page, scope, page.body.replace(OWN_HOST, ''));
    return isMarkdown ? fromKramdown(text, (task) => this.context.report.toDo(task, page.source)) : text;
  }

  #link({ page, text }: TagUse, isNamed: (page: JekyllPage, name: string) => boolean): string {
    const name = text.replace(/^["']?\/?|["']$/g, '');
    const address = this.pages.find((other) => isNamed(other, name))?.address;
    if (!address && !this.context.folder.has(asPrefix(textIn(this.settings.source) ?? '') + name))
      this.context.report.toDo('Mend the links whose link or post_url names no page', page.source);
    return asLink(address ?? rooted(name));
  }
}
