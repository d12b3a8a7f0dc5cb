import { PathPattern } from '../urls/path-pattern.js';
import { SiteError } from '../errors/site-error.js';
import { required, TEXT, type ElementRule } from '../xml/element-rule.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { SiteHeaders } from '../exchange/route.js';

export const HEADER: ElementRule = {
  attributes: {
    path: TEXT,
    name: required({ expected: 'the name of a header', pattern: '[A-Za-z0-9_\\-]+' }),
    value: { expected: 'ASCII text', pattern: '[ -~]*' },
  },
  repeats: true,
};

const DEFAULTS = { 'X-Content-Type-Options': 'nosniff', 'Referrer-Policy': 'strict-origin-when-cross-origin' };

/** Headers that describe a specific response body; overriding them would corrupt it. */
const FRAMING = /^(content-(length|type|range|encoding)|transfer-encoding|etag|last-modified|location)$/i;

/** One spelling for each name, so that a later header replaces an earlier one. */
const canonicalHeaderName = (name: string): string =>
  name.toLowerCase().replace(/(^|-)[a-z]/g, (initial) => initial.toUpperCase());

function headersFrom(rules: readonly { name: string; value: string }[]): SiteHeaders {
  const all = { ...DEFAULTS, ...Object.fromEntries(rules.map(({ name, value }) => [name, value])) } as Record<
    string,
    string
  >;
  const { 'Cache-Control': cacheControl, Vary: vary, ...others } = all;
  return {
    cacheControl: cacheControl || undefined,
    vary: vary || undefined,
    others: Object.entries(others)
      .filter(([, value]) => value !== '')
      .flat(),
  };
}

const DEFAULT_HEADERS = headersFrom([]);

/** The site's `<header>` elements. Of two with one name the later wins, and one with no value removes the header. */
export class HeaderRules {
  readonly #rules: { pattern: PathPattern; name: string; value: string }[];

  constructor(elements: readonly XmlElement[]) {
    const refused = elements.find((element) => FRAMING.test(element.attribute('name') ?? ''));
    if (refused) {
      throw new SiteError('invalid-value', `the server sets ${refused.attribute('name')} itself`, {
        place: placeOf(refused, 'name'),
        hint: 'For a content type, use <mime-mapping>.',
      });
    }
    this.#rules = elements.map((element) => ({
      pattern: new PathPattern(element.attribute('path') || '*'),
      name: canonicalHeaderName(element.attribute('name') ?? ''),
      value: element.attribute('value') ?? '',
    }));
  }

  matching(paths: readonly string[]): SiteHeaders {
    const rules = this.#rules.filter(({ pattern }) => paths.some((path) => pattern.matches(path)));
    return rules.length === 0 ? DEFAULT_HEADERS : headersFrom(rules);
  }
}
