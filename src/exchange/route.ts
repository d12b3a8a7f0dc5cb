import type { Owner } from '../content/repository.js';
import type { EncodingRule } from '../files/decode.js';
import type { SiteFile } from '../files/site-file.js';
import type { SiteError } from '../errors/site-error.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { Locale } from '../locales/locale.js';
import type { PageState } from '../pages/page.js';
import type { PageMatch } from '../pages/page-tree.js';

export interface SiteHeaders {
  readonly cacheControl?: string;
  readonly vary?: string;
  /** A flat list of alternating names and values. */
  readonly others: readonly string[];
}

/** How a route of JPublish's REST path actions module answers. */
export interface RestAnswer {
  readonly repository: string;
  /** The path of the content to send, if any. */
  readonly content: string | undefined;
  /** A suffix or a content type; empty for the site's default. */
  readonly type: string;
}

/** What the configuration and the files say about a path. Cached until a file changes. */
export interface ResolvedPath {
  /** Canonical, with the default page or suffix filled in, and without a language in its name. */
  readonly path: string;
  /** `path` as site code gets it: the same under every language's prefix, and for both spellings of a route. */
  readonly plainPath: string;
  /** The path of the page or file that answers. It differs from `path` where a `<route>` leads to it. */
  readonly pagePath: string;
  readonly staticFile?: SiteFile;
  readonly match?: PageMatch;
  /** The parameters in the path, of a `<route>` or a dynamic page. */
  readonly params: Readonly<Record<string, string>>;
  /** The number in a paged list's address, such as `/news/page/2/`. */
  readonly pageNumber?: number;
  /** With `pageNumber`, how the address of the list's first page ends: `/` or a suffix such as `.html`. */
  readonly listEnding?: string;
  /** The path is a folder's, and lacks its slash. */
  readonly isFolder?: boolean;
  /** One of its files is so new that the configuration to guard it may be yet to come. */
  readonly isUnsettled?: boolean;
  /** The error to respond with, if the path is rejected. */
  readonly refusal?: SiteError;
  /** The page's suffix; the default one where there is no page. */
  readonly pageType: string;
  readonly contentType: string;
  readonly encoding: EncodingRule | undefined;
  readonly locale: Locale;
  /** The path's name or prefix chose the language. */
  readonly namesLanguage: boolean;
  /** The language of the answer, where the site has languages and the answer has one. */
  readonly language: string | undefined;
  /** Whether a visitor who wants another language may get another answer. */
  readonly variesByLanguage: boolean;
  /** The same for every spelling of the path, and different for each language. */
  readonly pageKey: string;
  /** The defaults, and the site's `<header>`s. */
  readonly headers: SiteHeaders;
  readonly hasSession: boolean;
  /** For a file beside content or an entry's former address: the visitor must be able to open one of these. */
  readonly owners?: readonly Owner[];
  /** The `<protect>` elements that cover the path. */
  readonly protections: readonly XmlElement[];
  readonly preEvaluationActions: readonly XmlElement[];
  readonly pathActions: readonly XmlElement[];
  readonly postEvaluationActions: readonly XmlElement[];
  newPage(): PageState;
}

/** Cache-Control for a URL with a content hash: keep it for a year, but keep a private or guarded file private. */
export function immutableCacheControl(configured: string | undefined, isGuarded: boolean): string {
  if (configured !== undefined && /\bno-store\b/i.test(configured)) return configured;
  const isPrivate = /\bprivate\b/i.test(configured ?? '') || (isGuarded && !/\bpublic\b/i.test(configured ?? ''));
  return `${isPrivate ? 'private' : 'public'}, max-age=31536000, immutable`;
}
