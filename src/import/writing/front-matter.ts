import { flagsIn } from '../../content/entries/entry-audience.js';
import { OTHER_DATE_KEYS } from '../../content/entries/known-keys.js';
import type { TimeZone } from '../../java/formats/time-zones.js';
import { dateOf, isFuture, type OldPage } from '../old-site.js';
import type { Report } from '../report.js';
import { setField, type Fields } from '../values.js';

/** A page's front matter, such that Pagewright shows and hides it as the old generator did. It has no address yet. */
export function frontMatterOf(page: OldPage, zone: TimeZone, report: Report): Fields {
  const fields = Object.fromEntries(Object.entries(page.fields).filter(([, value]) => value !== undefined));
  /** Keeps a value that meant nothing to the old generator from meaning something now. */
  const setAside = (names: string[], test: (value: unknown) => boolean): void => {
    for (const [key, value] of Object.entries(fields)) {
      if (
        !names.some((name) => name.toLowerCase() === key.toLowerCase()) ||
        value === null ||
        value === '' ||
        !test(value)
      )
        continue;
      delete fields[key];
      fields[`old_${key}`] = value;
      report.toDo(
        `"${key}" is now "old_${key}", since Pagewright would not read it as the old generator did`,
        page.source,
      );
    }
  };
  if (!page.isDraft && flagsIn(fields).isDraft) setAside(['draft', 'published'], () => true);
  setAside(['date', ...OTHER_DATE_KEYS], (value) => !dateOf(value));
  setAside(['publishDate'], (value) => page.from === undefined && isFuture(value, zone));
  setAside(['expiryDate'], () => page.until === undefined);
  setAside(['merge'], () => true);
  if (page.isDraft) setField(fields, 'draft', true);
  if (page.from) setField(fields, 'publishDate', page.from);
  if (page.until) setField(fields, 'expiryDate', page.until);
  if (page.isUnlisted) setField(fields, 'private', true);
  if (page.isInMenu && page.address !== '/') setField(fields, 'menu', true);
  for (const key of ['permalink', 'redirect_from', 'cascade']) setField(fields, key, undefined);
  setField(fields, 'aliases', page.aliases.length > 0 && page.address ? page.aliases : undefined);
  return fields;
}
