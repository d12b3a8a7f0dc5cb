import { posix } from 'node:path';
import { folderOf } from '../../content/links/url-paths.js';
import { DAY } from '../../files/units.js';
import { wallClockOf } from '../../java/formats/time-zones.js';
import { percentDecoded } from '../../urls/paths.js';
import { dateOf } from '../old-site.js';
import { rooted, withoutIndex } from '../paths.js';
import { textIn, textsIn, type Fields } from '../values.js';

const STYLES: Record<string, string> = {
  date: '/:categories/:year/:month/:day/:title:output_ext',
  pretty: '/:categories/:year/:month/:day/:title/',
  ordinal: '/:categories/:year/:y_day/:title:output_ext',
  none: '/:categories/:title:output_ext',
};

export const DATED_NAME = /^(\d{2,4}-\d\d?-\d\d?)-(.*)$/;

const joined = (text: string, word: RegExp): string => text.match(word)?.join('-').replace(/^-|-$/g, '') ?? '';
export const slugified = (text: string): string => joined(text, /[\p{L}\p{M}\p{Nd}]+/gu).toLowerCase();
const prettified = (text: string): string => joined(text, /[\p{L}\p{M}\p{Nd}._~!$&'()+,;=@]+/gu);

export interface AddressedInJekyll {
  /** Undefined for a plain page. */
  readonly collection: string | undefined;
  /** From the site's source, or from the collection's folder. */
  readonly path: string;
  /** Of the written file, such as `.html`. */
  readonly suffix: string;
  readonly fields: Fields;
}

/** Jekyll takes the day in the site's time zone, and YAML takes a full time with no zone for UTC. */
function dateTokens(value: unknown, zone = 'UTC'): Record<string, string> {
  const date = dateOf(value, /:\d\d:\d\d$/.test(textIn(value) ?? '') ? 'UTC' : zone);
  if (!date) return {};
  const clock = wallClockOf(new Date(date), zone);
  const local = /\d:\d/.test(textIn(value) ?? '') ? clock : date;
  const [year = '', month = '', day = '', hour = '', minute = '', second = ''] = local.toISOString().split(/[-T:.]/);
  const name = local.toLocaleDateString('en', { month: 'long', timeZone: 'UTC' });
  const y_day = String(Math.floor((local.getTime() - Date.UTC(Number(year), 0)) / DAY) + 1).padStart(3, '0');
  return {
    year,
    month,
    day,
    hour,
    minute,
    second,
    y_day,
    long_month: name,
    short_month: name.slice(0, 3),
    short_year: year.slice(2),
    i_month: String(Number(month)),
    i_day: String(Number(day)),
  };
}

function patternFor({ collection, path, suffix }: AddressedInJekyll, settings: Fields, own: unknown): string {
  const chosen = textIn(settings.permalink) ?? 'date';
  const style = STYLES[chosen] ?? chosen;
  const ending = style.endsWith('/') ? '/' : style.endsWith(':output_ext') ? ':output_ext' : '';
  if (collection)
    return STYLES[textIn(own) ?? ''] ?? textIn(own) ?? (collection === 'posts' ? style : `/:collection/:path${ending}`);
  if (suffix !== '.html') return '/:path/:basename:output_ext';
  return /(^|\/)index\.\w+$/.test(path) ? '/:path/' : `/:path/:basename${ending}`;
}

/** The address of the file that Jekyll writes. `collectionPattern` is the collection's own `permalink`. */
export function jekyllAddressOf(page: AddressedInJekyll, settings: Fields, collectionPattern: unknown): string {
  const { collection, path, suffix, fields } = page;
  const basename = posix.parse(path).name;
  const slug = textIn(fields.slug) ?? DATED_NAME.exec(basename)?.[2] ?? basename;
  const categories = [...new Set(textsIn(fields.categories).map((name) => name.toLowerCase()))];
  const tokens: Record<string, string> = collection
    ? {
        ...dateTokens(fields.date, textIn(settings.timezone)),
        collection,
        path: folderOf(path) + basename,
        output_ext: suffix,
        name: slugified(basename),
        title: prettified(slug),
        slug: slugified(slug),
        categories: categories.join('/'),
        slugified_categories: categories.map(slugified).join('/'),
      }
    : { path: folderOf(path), basename, output_ext: suffix };
  const pattern = textIn(fields.permalink) ?? patternFor(page, settings, collectionPattern);
  const address = rooted(
    percentDecoded(pattern).replace(
      /:([a-z_]*[a-z])/g,
      (whole, token: string) => tokens[token] ?? (collection ? '' : whole),
    ),
  );
  if (address.endsWith('/')) return suffix === '.html' ? address : `${address}index${suffix}`;
  return withoutIndex(address.endsWith(suffix) ? address : address + suffix);
}

/** The address of a file that Jekyll copies. In a collection it follows the pattern, with no date or title. */
export function fileAddressOf(collection: string | undefined, path: string, collectionPattern: unknown): string {
  if (!collection) return rooted(path);
  const { dir, name, ext } = posix.parse(path);
  const tokens: Record<string, string> = { collection, name, path: posix.join(dir, name) };
  const pattern = textIn(collectionPattern) ?? '/:collection/:path';
  return (
    rooted(pattern.replace(/:([a-z_]+)/g, (_whole, token: string) => tokens[token] ?? '')).replace(/\/$/, '') + ext
  );
}
