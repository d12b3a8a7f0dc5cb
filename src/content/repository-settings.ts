import type { Visitor } from '../access/audience.js';
import type { PathPattern } from '../urls/path-pattern.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import type { Locale } from '../locales/locale.js';
import type { Locales } from '../locales/locales.js';
import type { UrlRules } from './addresses/url-rules.js';
import type { SiteMarkdown } from './markdown/site-markdown.js';
import type { TimeZone } from '../java/formats/time-zones.js';

export interface RepositorySettings {
  isTrusted: boolean;
  isWritable: boolean;
  privatePaths: readonly PathPattern[];
  publicPaths: readonly PathPattern[];
  /** For whom addresses and links are worked out, which all visitors share: the author, unless in production. */
  usualVisitor: Visitor;
  basePath: string;
  defaultPage: string;
  urls: UrlRules;
  locales: Locales;
  timeZone: TimeZone;
  markdown: SiteMarkdown;
  warn(problem: unknown): void;
}

/** Whom content is read for, in which language, and where to record what was read. An Exchange fits this. */
export interface Reader {
  readonly locale: Locale;
  /** A stranger, if left out. */
  readonly visitor?: Visitor;
  readonly dependencies?: RenderDependencies;
  /** Also finds a draft or a scheduled entry by its path. */
  readonly withHidden?: boolean;
}
