import { attributeOf, type HtmlTag } from '../../content/links/html-tags.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { Document } from '../../content/entries/document.js';
import { isOff, isOn } from '../../content/entries/flags.js';

const NOINDEX = /(^|[\s,:])(noindex|none)\s*(,|$)|\bnoindex\b/i;

/** `max-image-preview: none` is about pictures only. */
const saysNoIndex = (rules: unknown): boolean => NOINDEX.test(String(rules).replace(/max-[\w-]+\s*:\s*\w+/gi, ''));

/** What a page's own tags tell search engines. */
export function indexingOf(all: readonly HtmlTag[]): { isIndexed: boolean; canonical: string | undefined } {
  const tags = all.filter(({ name }) => name === 'meta' || name === 'link');
  const withValue = (name: string, value: RegExp): typeof tags =>
    tags.filter((tag) => value.test(attributeOf(tag, name) ?? ''));
  const isHidden = withValue('name', /^(robots|googlebot)$/i).some((tag) => saysNoIndex(attributeOf(tag, 'content')));
  const isRedirect = withValue('http-equiv', /^refresh$/i).some((tag) =>
    /[;,]\s*\S/.test(attributeOf(tag, 'content') ?? ''),
  );
  const [canonical] = withValue('rel', /(^|\s)canonical(\s|$)/i);
  return { isIndexed: !isHidden && !isRedirect, canonical: canonical && attributeOf(canonical, 'href') };
}

export function isHiddenByHeader({ koa, route }: Exchange): boolean {
  const { others } = route.headers;
  const configured = others.find((_, index) => index % 2 === 1 && others[index - 1] === 'X-Robots-Tag');
  const rules = koa.res.getHeader('x-robots-tag') ?? configured;
  return rules !== undefined && saysNoIndex(rules);
}

export const isHiddenByFrontMatter = (document: Document): boolean =>
  document.isPrivate ||
  document.isDraft ||
  isOn(document.field('noindex')) ||
  isOff(document.field('sitemap')) ||
  (document.field('robots') !== undefined &&
    saysNoIndex([document.field('robots')].flat().filter((rule) => typeof rule === 'string')));
