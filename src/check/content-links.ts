import { suffixOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { isOwnAnswer } from '../content/page/content-loader.js';
import type { Document } from '../content/entries/document.js';
import { kindOf } from '../content/entries/kinds.js';
import { LinkResolver, type ResolvedLink } from '../content/links/link-resolver.js';
import { fileNamesIn, referencesIn } from '../content/links/references.js';
import { decoded, nameOf } from '../content/links/url-paths.js';
import type { ContentRepository } from '../content/repository.js';
import type { CheckContext } from './check-context.js';

const PICTURE = /^(a?png|avif|gif|jpe?g|svg|webp)$/i;
const DOWNLOAD = /^(pdf|zip|gz|epub|csv|(doc|xls|ppt)x?|od[tsp]|mp[34]|m4a|mov|og[gv]|wav|webm|vtt)$/i;
/** Part of the link is a template's code, so its target is not known. */
const HAS_CODE = /\{[{%]|\$/;

/** Every place at which a link is written, or else the first one of its file's name. */
function placesOf(written: string, { stored: { source }, bodyStart }: Document): Place[] {
  const { text } = source;
  const places: Place[] = [];
  for (const form of new Set([written, decoded(written)])) {
    for (let offset = text.indexOf(form); offset >= 0; offset = text.indexOf(form, offset + form.length)) {
      const isTarget = /(?:[(<"'=,[]|[:,-]\s)\s*$/.test(text.slice(Math.max(0, offset - 8), offset));
      const isLabel = offset > bodyStart && text[offset - 1] === '[';
      if (isTarget && !isLabel && !/[\w/]/.test(text.charAt(offset + form.length))) places.push({ source, offset });
    }
  }
  const fallback = text.indexOf(nameOf(decoded(written)));
  return places.length > 0 ? places : [{ source, offset: fallback < 0 ? bodyStart : fallback }];
}

function problemWith(
  written: string,
  link: ResolvedLink,
  entry: Document,
  repository: ContentRepository,
  { container }: CheckContext,
): SiteError | undefined {
  const { kind, path, url } = link;
  const shown = decoded(written);
  if (kind === 'page' || kind === 'draft' || HAS_CODE.test(shown)) return undefined;
  const suffix = suffixOf(decoded(url));
  const isEntry = kindOf(decoded(url)) === 'markdown' || written.startsWith('@/');
  const exists = path !== undefined && repository.files?.root.find(path) !== undefined;
  const isInFrontMatter = fileNamesIn(entry.fields).includes(written);
  // Front matter may name any file for a template's own use, and only a picture is surely meant to be shown.
  const isFile = isInFrontMatter
    ? PICTURE.test(suffix)
    : isEntry || PICTURE.test(suffix) || DOWNLOAD.test(suffix) || (exists && !/^(html?|txt)$/i.test(suffix));
  if (!isFile || isOwnAnswer(container.routes.findNow(url))) return undefined;
  if (exists) {
    return new SiteError('link-not-served', `"${shown}" is not served from the repository "${repository.name}"`, {
      hint: 'Sources, settings and hidden files never are, nor private files that a public entry names. Put it in the static root.',
    });
  }
  return new SiteError('broken-link', `"${shown}" leads to no ${isEntry ? 'entry' : 'file'}`, {
    hint: path === undefined ? `Looked for ${decoded(url)}.` : repository.notFound(path).hint,
  });
}

/** Warns of links to entries, pictures and downloads that do not exist. */
export function checkContentLinks(context: CheckContext): void {
  for (const repository of context.container.repositories.values()) {
    const { isTrusted, locales } = repository.settings;
    const resolver = LinkResolver.of(repository);
    for (const entry of (isTrusted && resolver.lookup?.pages.values()) || []) {
      if (entry.kind !== 'markdown') continue;
      const locale = locales.inName(entry.path)?.locale ?? locales.default;
      for (const written of referencesIn(entry)) {
        const link = resolver.resolve(written, entry, locale);
        if (!link) continue;
        const problem = problemWith(written, link, entry, repository, context);
        if (problem) for (const place of placesOf(written, entry)) context.findings.warn(problem, place);
      }
    }
  }
}
