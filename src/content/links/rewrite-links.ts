import type { Markup } from '../../views/escaping/markup.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import type { Locale } from '../../locales/locale.js';
import type { Document } from '../entries/document.js';
import type { ContentRepository } from '../repository.js';
import { escapeUrl, localLinksIn, spliced, type HtmlLink } from './html-links.js';
import { LinkResolver } from './link-resolver.js';
import { isSamePath, pathFrom } from './url-paths.js';

/** Where a body is shown. */
export interface LinkContext {
  readonly locale: Locale;
  readonly dependencies?: RenderDependencies;
  /** The page's encoded path, with the base path. Without it, every link is written from the root. */
  readonly pageUrl?: string;
  /** Whether the site has a file, a route or a page of its own at an encoded path. */
  readonly answers?: (url: string) => boolean;
}

/** Undefined for a link that is right as it is. */
function correctionOf(
  written: string,
  document: Document,
  resolver: LinkResolver,
  context: LinkContext,
): string | undefined {
  const { locale, pageUrl, answers } = context;
  const link = resolver.resolve(written, document, locale);
  if (!link) return undefined;
  const asWritten = pageUrl || written.startsWith('/') ? pathFrom(pageUrl ?? '/', written) : undefined;
  if (asWritten !== undefined && isSamePath(asWritten, link.url)) return undefined;
  if (asWritten !== undefined && link.kind === 'other' && !written.startsWith('/')) {
    // A fragment such as a menu may be written for the pages that include it.
    const exists = (url: string): boolean => resolver.hasPageAt(url) || answers?.(url) === true;
    if (!exists(link.url) && exists(asWritten)) return undefined;
  }
  return link.url + link.rest;
}

/** A Markdown entry's rendered body, with links that work where it is shown. Other content is returned as it is. */
export function rewriteLinks(
  body: Markup | string,
  document: Document,
  repository: ContentRepository,
  context: LinkContext,
): Markup | string {
  if (document.kind !== 'markdown' || typeof body === 'string') return body;
  const links = localLinksIn(body);
  if (links.length === 0) return body;
  const resolver = LinkResolver.of(repository);
  // The check outlives the request, so it must not hold on to the request's objects.
  const place = { locale: context.locale, pageUrl: context.pageUrl, answers: context.answers };
  const urls = correctionsOf(links, document, resolver, place);
  if (context.dependencies?.isRecording && repository.files) {
    context.dependencies.dependOn(unchangedCheck(urls, links, document, resolver, place));
  }
  if (urls.every((url) => url === undefined)) return body;
  const escaped = urls.map((url) => url && escapeUrl(url, document.isTrusted));
  return spliced(body, links, escaped);
}

type Inputs = [links: readonly HtmlLink[], document: Document, resolver: LinkResolver, context: LinkContext];

const correctionsOf = (...[links, ...rest]: Inputs): (string | undefined)[] =>
  links.map(({ url }) => correctionOf(url, ...rest));

/** A cached page stays valid through any edit that leaves its links the same. */
function unchangedCheck(urls: (string | undefined)[], ...inputs: Inputs): () => boolean {
  const files = inputs[2].repository.files?.root.files;
  let checkedAt = files?.generation;
  return () => {
    if (checkedAt === files?.generation) return true;
    if (correctionsOf(...inputs).some((url, index) => url !== urls[index])) return false;
    checkedAt = files?.generation;
    return true;
  };
}
