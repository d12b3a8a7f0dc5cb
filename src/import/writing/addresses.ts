import { posix } from 'node:path';
import { UrlRules } from '../../content/addresses/url-rules.js';
import { writeYaml } from '../../content/entries/data-formats.js';
import type { Document } from '../../content/entries/document.js';
import type { Locales } from '../../locales/locales.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { documentOf } from '../old-folder.js';
import { ancestorsOf, withoutIndex } from '../paths.js';
import { groupedBy, setField, textsIn, type Fields } from '../values.js';

import { element } from './new-files.js';

export interface NewEntry {
  /** Under `content/`. */
  readonly path: string;
  readonly fields: Fields;
  /** Without the prefix of a language other than the default. */
  readonly address: string;
}

const USUAL = '/:path/';
const MAX_CANDIDATES = 4;

/** Only the keys that a pattern reads, since this is parsed for each entry. */
function addressedDocument({ path, fields }: NewEntry): Document {
  const known = Object.entries(fields).filter(([key]) => /^(slug|date|url|path|categor(y|ies))$/i.test(key));
  return documentOf(path, `---\n${writeYaml(Object.fromEntries(known))}---\n`);
}

const lastNameOf = (address: string): string => posix.basename(address, '.html');

/** The patterns that could have given an entry its address. */
function patternsBehind({ path, address }: NewEntry, document: Document, under: string): string[] {
  const ending = address.endsWith('/') ? '/' : '.html';
  const stem = path
    .slice(under.length)
    .replace(/\.\w+$/, '')
    .replace(/(^|\/)_?index$/, '');
  const byPath =
    stem && address.endsWith(`/${stem}${ending}`) ? [`${address.slice(0, -(stem + ending).length)}:path${ending}`] : [];
  const { year, month, day } = document.date ?? {};
  const [mm, dd] = [month, day].map((part) => String(part).padStart(2, '0'));
  const start = `${posix.dirname(address)}/`
    .replace('//', '/')
    .replace(`/${year}/${mm}/${dd}/`, '/:year/:month/:day/')
    .replace(`/${year}/${mm}/`, '/:year/:month/')
    .replace(`/${year}/`, '/:year/');
  const categories = textsIn(document.fields.categories).join('/').toLowerCase();
  const bySlug = [start, start.replace(`/${categories}/`, '/:categories/')].map((folder) => `${folder}:slug${ending}`);
  return [...byPath, ...new Set(bySlug)].filter((pattern) => /^[\p{L}\p{N}:/._-]+$/u.test(pattern));
}

/**
 * Chooses for each top folder the pattern that fits most of its entries, and gives the rest a `slug` or a `permalink`.
 * The server's own rules say what fits. Returns the `<urls>` elements.
 */
export function keepAddresses(entries: NewEntry[], locales: Locales): XmlElement[] {
  const documents = new Map(entries.map((entry) => [entry, addressedDocument(entry)]));
  const rulesOf = (elements: XmlElement[]): ((entry: NewEntry, document?: Document) => boolean) => {
    const rules = new UrlRules(elements, locales);
    return (entry, document = documents.get(entry)) => {
      const placement = document && rules.placementOf(document);
      // Whether a README is its folder's page depends on files that are not written yet.
      return placement?.isIndex === undefined && withoutIndex(placement?.address ?? '') === entry.address;
    };
  };
  const withSlug = (entry: NewEntry): Document =>
    addressedDocument({ ...entry, fields: { ...entry.fields, slug: lastNameOf(entry.address) } });
  const slugged = new Map(entries.map((entry) => [entry, withSlug(entry)]));
  const chosen = [element('urls')];
  const sectionOf = ({ path }: NewEntry): string => /^(.*\/)?_posts\//.exec(path)?.[0] ?? ancestorsOf(path)[1] ?? '';
  for (const [under, group] of groupedBy(entries, sectionOf)) {
    if (under === '' || (group.length === 1 && !group[0]?.fields.date)) continue;
    const proposed = group.flatMap((entry) => patternsBehind(entry, documents.get(entry) ?? withSlug(entry), under));
    const common = [...groupedBy(proposed, (pattern) => pattern)]
      .sort(([, a], [, b]) => b.length - a.length)
      .slice(0, MAX_CANDIDATES);
    const candidates = common.map(([pattern]) => element('urls', { under: under.slice(0, -1), pattern }));
    const scored = [undefined, ...candidates].map((rule) => {
      const fits = rulesOf([element('urls', { pattern: USUAL }), ...(rule ? [rule] : [])]);
      const score = group.reduce(
        (sum, entry) => sum + (fits(entry) ? 1 : fits(entry, slugged.get(entry)) ? 0.5 : 0),
        0,
      );
      return { rule, score };
    });
    const best = scored.reduce((a, b) => (b.score > a.score ? b : a));
    if (best.rule) chosen.push(best.rule);
  }
  const fits = rulesOf(chosen);
  for (const entry of entries.filter((one) => !fits(one))) {
    if (fits(entry, slugged.get(entry))) setField(entry.fields, 'slug', lastNameOf(entry.address));
    else entry.fields.permalink = entry.address.replace(/[%?#:\\]/g, encodeURIComponent);
  }
  return chosen;
}
