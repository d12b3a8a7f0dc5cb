import { posix } from 'node:path';
import { writtenDayOf } from '../../java/formats/date-text.js';
import { DAY } from '../../files/units.js';
import { percentDecoded } from '../../urls/paths.js';
import { isOn } from '../../content/entries/flags.js';
import { rooted, withoutIndex } from '../paths.js';
import { fieldsIn, textIn } from '../values.js';
import type { HugoSettings } from './settings.js';

export interface AddressedInHugo {
  readonly kind: 'page' | 'section' | 'taxonomy' | 'term';
  readonly language: string;
  /** Its path in `content`, without suffix, language or `index`. */
  readonly stem: string;
  /** The folders down to its nearest section. */
  readonly sections: string[];
  readonly title?: string;
  readonly slug?: string;
  readonly url?: string;
  readonly date?: Date;
}

/** Hugo's `urlize`: signs go, and spaces become one hyphen. */
function urlized(text: string, settings: HugoSettings): string {
  const plain = isOn(settings.all.removepathaccents)
    ? text
        .normalize('NFD')
        .replace(/\p{Mn}/gu, '')
        .normalize()
    : text;
  const path = plain
    .replace(/%(?![\da-f]{2})|[^\p{L}\p{Nd}\p{M}\s%./\\_#+~@-]/giu, '')
    .trim()
    .replace(/\s+(?=-)|(?<=-)\s+/g, '')
    .replace(/\s+/g, '-');
  return isOn(settings.all.disablepathtolower) ? path : path.toLowerCase();
}

function dateTokens(date: Date | undefined): Record<string, string> {
  const day = date ? writtenDayOf(date) : new Date('0001-01-01');
  const [year = '', month = '', number = ''] = day.toISOString().split(/[-T]/);
  const named = (options: Intl.DateTimeFormatOptions): string =>
    day.toLocaleDateString('en', { ...options, timeZone: 'UTC' });
  const monthname = named({ month: 'long' });
  const weekdayname = named({ weekday: 'long' });
  const yearday = String(Math.floor((day.getTime() - new Date(`${year}-01-01`).getTime()) / DAY) + 1);
  return {
    year,
    month,
    day: number,
    monthname,
    weekdayname,
    yearday,
    weekday: String(day.getUTCDay()),
    // Go's way to write a date's format.
    2006: year,
    '06': year.slice(2),
    '01': month,
    1: String(Number(month)),
    '02': number,
    2: String(Number(number)),
    Jan: monthname.slice(0, 3),
    January: monthname,
    Mon: weekdayname.slice(0, 3),
    Monday: weekdayname,
  };
}

function sliced(sections: string[], range: string): string[] {
  const [from = '', to] = range.replaceAll('last', String(sections.length - 1)).split(':');
  return sections.slice(Number(from), to === undefined ? Number(from) + 1 : to === '' ? undefined : Number(to));
}

/** A plus sign stays in a file's path, but not in a token's value. */
function filled(pattern: string, { stem, sections, title = '', slug, date }: AddressedInHugo): string {
  const name = posix.basename(stem);
  const tokens: Record<string, string | undefined> = {
    ...dateTokens(date),
    title,
    slug: slug ?? title,
    section: sections[0] ?? '',
    sectionslug: sections[0] ?? '',
    filename: name,
    contentbasename: name,
    slugorfilename: slug ?? name,
    slugorcontentbasename: slug ?? name,
  };
  return pattern.replace(/:(\w+)(?:\[([^\]]*)\])?/g, (whole, token: string, range?: string) =>
    /^section(slug)?s$/.test(token)
      ? sliced(sections, range ?? ':').join('/')
      : (tokens[token]?.replaceAll('+', '').trim() ?? whole),
  );
}

function patternFor({ kind, language, stem }: AddressedInHugo, settings: HugoSettings): string | undefined {
  const patterns = fieldsIn(settings.get('permalinks', language));
  const section = kind === 'page' && !stem.includes('/') ? '/' : (stem.split('/')[0]?.toLowerCase() ?? '');
  return (
    textIn(fieldsIn(patterns[kind])[section]) ??
    (kind === 'page' || kind === 'term' ? textIn(patterns[section]) : undefined)
  );
}

/** Without the language's prefix. */
export function plainAddressOf(page: AddressedInHugo, settings: HugoSettings): string {
  if (page.stem === '') return '/';
  const pattern = patternFor(page, settings);
  const stem = page.stem.replaceAll(' ', '-');
  const named = page.kind === 'page' && page.slug ? posix.join(posix.dirname(stem), page.slug) : stem;
  const parts = (pattern ? filled(pattern, { ...page, stem }) : named).split('/');
  const path = rooted(...parts.map((part) => percentDecoded(urlized(part, settings))));
  if (pattern && /\.\w+$/.test(pattern)) return withoutIndex(path);
  const ugly = settings.get('uglyurls', page.language);
  const isUgly = isOn(ugly) || isOn(fieldsIn(ugly)[page.sections[0] ?? '']);
  return isUgly && (page.kind === 'page' || page.kind === 'term') ? `${path}.html` : rooted(path, '/');
}

export function hugoAddressOf(page: AddressedInHugo, settings: HugoSettings): string {
  const prefix = settings.prefixOf(page.language);
  if (!page.url) return prefix + plainAddressOf(page, settings);
  const url = percentDecoded(page.url.includes('/:') ? urlized(filled(page.url, page), settings) : page.url);
  return withoutIndex(rooted(url.startsWith('/') ? '' : prefix, url, posix.extname(url) ? '' : '/'));
}
