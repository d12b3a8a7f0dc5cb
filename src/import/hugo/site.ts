import { folderOf } from '../../content/links/url-paths.js';
import { isOn, isOff } from '../../content/entries/flags.js';
import { withoutAttributeLists } from '../bodies/attributes.js';
import { isSection, shownPagesOf, type OldPage, type OldSite, type Taxonomy } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { MEDIA, rooted, siteUrlOf } from '../paths.js';
import { fieldsIn, lowerCased, textIn, textsIn } from '../values.js';
import { plainAddressOf } from './addresses.js';
import { HugoContent } from './content.js';
import { hasSettings, HugoSettings } from './settings.js';
import { HugoShortcodes } from './shortcodes.js';

/** The names of the feeds that a kind of list has, unless its page names its own `outputs`. */
function feedsOf(kind: string, settings: HugoSettings, own?: unknown): string[] {
  if (settings.isDisabled('rss')) return [];
  return textsIn(own ?? settings.get(`outputs.${kind}`) ?? 'rss').flatMap((output) => {
    const format = fieldsIn(settings.get(`outputformats.${output.toLowerCase()}`));
    const isFeed = /rss|atom/i.test(`${output} ${textIn(format.mediatype)}`);
    const suffix =
      textsIn(fieldsIn(fieldsIn(settings.get('mediatypes'))[textIn(format.mediatype) ?? '']).suffixes)[0] ?? 'xml';
    return isFeed ? `${textIn(format.basename) ?? 'index'}.${suffix}` : [];
  });
}

function taxonomiesOf(settings: HugoSettings): Taxonomy[] {
  const language = settings.defaultLanguage;
  const names = textsIn(Object.values(fieldsIn(settings.get('taxonomies') ?? { tag: 'tags', category: 'categories' })));
  return (settings.isDisabled('term') ? [] : names).map((field) => ({
    field,
    address: plainAddressOf({ kind: 'taxonomy', language, stem: field, sections: [field], title: field }, settings),
    addressOf: (title) =>
      plainAddressOf({ kind: 'term', language, stem: `${field}/${title}`, sections: [field], title }, settings),
    feeds: feedsOf('term', settings),
  }));
}

/** Files under `assets` were published only if something used them. */
function staticFiles({ folder }: ImportContext, settings: HugoSettings, shown: OldPage[]): Map<string, string> {
  const filesOf = (kind: 'static' | 'assets'): [string, string][] =>
    settings
      .mountsOf(kind)
      .reverse()
      .flatMap(({ source, target }) =>
        folder.under(source).map((name): [string, string] => [rooted(target, name), source + name]),
      );
  const text = shown.map(({ body, fields }) => body + JSON.stringify(fields)).join();
  const isUsed = ([address]: [string, string]): boolean => MEDIA.test(address) && text.includes(address.slice(1));
  return new Map([...filesOf('assets').filter(isUsed), ...filesOf('static')]);
}

function headingIdOf(settings: HugoSettings, hasDashes: boolean): OldSite['headingId'] {
  const type =
    settings.get('markup.goldmark.parser.autoidtype') ?? settings.get('markup.goldmark.parser.autoheadingidtype');
  if (type === 'blackfriday')
    return (text) =>
      text
        .toLowerCase()
        .match(/[\p{L}\p{N}]+/gu)
        ?.join('-') ?? '';
  const plain = (text: string): string =>
    type === 'github-ascii' ? text.normalize('NFD').replace(/\P{ASCII}/gu, '') : text;
  return (text) =>
    plain(hasDashes ? text.replace(/-{2,3}/g, '–') : text)
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd}_ -]/gu, '')
      .replaceAll(' ', '-');
}

function read(context: ImportContext): OldSite {
  const settings = new HugoSettings(context);
  const { timeZone } = settings;
  const taxonomies = taxonomiesOf(settings);
  const { pages, files } = new HugoContent(
    context,
    settings,
    taxonomies.map(({ field }) => field),
  );
  const shortcodes = new HugoShortcodes(context, settings, pages);
  const omitsHtml = !isOn(settings.get('markup.goldmark.renderer.unsafe'));
  const inMenu = ['menu', 'menus']
    .flatMap((key) => [settings.get(`${key}.main`) ?? []].flat())
    .map((item) => fieldsIn(item))
    .flatMap(({ url, pageref }) => textsIn(url ?? pageref))
    .map((link) => rooted(link, '/'));
  for (const page of pages) {
    const isMarkdown = page.path.endsWith('.md');
    if (isMarkdown && omitsHtml && /^<(?![bh]r\b)[a-z]+[ >]/m.test(page.body.replace(/^```[^]*?^```/gm, '')))
      context.report.toDo('Read the raw HTML that Hugo left out, and that is now shown', page.source);
    if (isOn(settings.get('enableemoji')) && /(^|\s):[a-z_]{3,}:(\s|$)/.test(page.body))
      context.report.toDo('Replace codes such as :smile: with their emoji', page.source);
    page.body = shortcodes.convert(page);
    if (isMarkdown) page.body = withoutAttributeLists(page.body);
    const { menu } = page.fields;
    if (inMenu.includes(page.address ?? '') || textsIn(menu).includes('main') || 'main' in fieldsIn(menu))
      page.isInMenu = true;
  }
  const shown = shownPagesOf({ pages, timeZone });
  const defaultPrefix = settings.prefixOf(settings.defaultLanguage);
  const feeds = new Map(feedsOf('home', settings).map((name) => [`/${name}`, '']));
  for (const page of shown.filter((one) => isSection(one) && one.path.includes('/'))) {
    const list = page.address?.slice(settings.prefixOf(page.language ?? settings.defaultLanguage).length) ?? '';
    for (const name of feedsOf('section', settings, lowerCased(page.fields).outputs))
      feeds.set(rooted(list, name), folderOf(page.path));
  }
  const pager = textIn(settings.get('pagination.path') ?? settings.get('paginatepath'));
  const typographer = settings.get('markup.goldmark.extensions.typographer');
  const hasCurlyQuotes = !isOff(typographer) && !isOn(fieldsIn(typographer).disable);
  return {
    title: textIn(settings.get('title')),
    url: siteUrlOf(textIn(settings.get('baseurl'))),
    timeZone,
    languages: settings.languages,
    defaultPrefix,
    pageSize: Number(settings.get('pagination.pagersize') ?? settings.get('paginate') ?? 10),
    pageAddress: pager ? (list, number) => rooted(list, pager, `${number}/`) : undefined,
    hasCurlyQuotes,
    headingId: headingIdOf(settings, hasCurlyQuotes),
    pages,
    files: new Map([...staticFiles(context, settings, shown), ...files]),
    taxonomies,
    feeds,
    redirects: new Map(),
  };
}

export const hugo = { name: 'Hugo', recognises: hasSettings, read };
