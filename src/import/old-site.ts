// What every generator's reader gives, and all that the writer of the new site knows.
import type { Document } from '../content/entries/document.js';
import { dateIn } from '../java/formats/date-text.js';
import { isTimeZone, type TimeZone } from '../java/formats/time-zones.js';
import { textIn, type Fields } from './values.js';
import type { Report } from './report.js';

/** Addresses here are decoded and start with a slash. They have a language's prefix, and no base path. */
export interface OldPage {
  /** Its file in the old folder. Empty for a page that the generator made up, such as a section's. */
  source: string;
  /** Its file under `content/`, with no language in the name. */
  path: string;
  /** Undefined for the default language. */
  language?: string;
  /** The file as it was, so that the comments and the format of its front matter can stay. */
  document?: Document;
  fields: Fields;
  body: string;
  /** Undefined if the generator wrote no page for it. */
  address: string | undefined;
  aliases: string[];
  isDraft?: boolean;
  isUnlisted?: boolean;
  isInMenu?: boolean;
  /** When it appears and disappears, as written. */
  from?: string;
  until?: string;
  /** The files that belong to it, by their paths from its folder. */
  resources?: Map<string, string>;
  /** Whether those of them that it does not show were kept back. */
  publishesOnlyUsed?: boolean;
}

export interface Taxonomy {
  /** The front-matter key. */
  field: string;
  /** Of the list of terms. These addresses have no language's prefix. */
  address: string;
  addressOf(term: string): string;
  /** The names of the feeds in each term's folder. */
  feeds: string[];
}

export interface OldSite {
  title?: string;
  /** With the base path, or only that if the host is not known. */
  url: string;
  timeZone?: string;
  /** The default comes first. */
  languages: string[];
  /** Such as `/en`, if the default language has a prefix too. */
  defaultPrefix?: string;
  pageSize?: number;
  /** The address of a list's later page, if it is not `page/2/` below the list. */
  pageAddress?: (list: string, number: number) => string;
  hasCurlyQuotes: boolean;
  /** The id that the generator gave a heading, if that is not GitHub's. */
  headingId?: (text: string) => string;
  pages: OldPage[];
  /** The source of each file that was published as it is, by its address. */
  files: Map<string, string>;
  /** Files that the generator made from a template, by address. */
  madeFiles?: Map<string, string>;
  taxonomies: Taxonomy[];
  /** The folder of content that each feed lists, by its address. */
  feeds: Map<string, string>;
  redirects: Map<string, string>;
}

/** Generators take names that Pagewright does not, such as Hugo's `Local`. */
export function timeZoneIn(setting: unknown, report: Report): TimeZone {
  const name = textIn(setting);
  if (name === undefined || isTimeZone(name)) return name;
  report.toDo(`Put a zone such as Europe/Berlin in <time-zone>, in place of "${name}"`, 'config.xml');
  return undefined;
}

export const isSection = ({ path }: { path: string }): boolean => /(^|\/)_index\.\w+$/.test(path);

export const dateOf = (value: unknown, zone?: TimeZone): Date | undefined => dateIn(textIn(value) ?? '', zone ?? 'UTC');

export const isFuture = (value: unknown, zone?: TimeZone): boolean => Number(dateOf(value, zone)) > Date.now();

/** Why nobody could open the page, if so. */
export function hiddenAs(page: OldPage, zone?: TimeZone): string | undefined {
  if (page.isDraft) return 'Drafts';
  if (page.address === undefined) return 'Entries with no page of their own';
  if (isFuture(page.from, zone)) return 'Posts that wait for their date';
  return page.until !== undefined && !isFuture(page.until, zone) ? 'Expired posts' : undefined;
}

export const shownPagesOf = ({ pages, timeZone }: Pick<OldSite, 'pages' | 'timeZone'>): OldPage[] =>
  pages.filter((page) => !hiddenAs(page, timeZone));

/** Whether a template makes a feed, which a `<feed>` replaces. */
export const isFeed = ({ body }: OldPage): boolean => /<(feed|rss)[\s>]|jsonfeed\.org/.test(body);
