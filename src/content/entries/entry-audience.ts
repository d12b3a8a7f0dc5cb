import type { Audience } from '../../access/audience.js';
import { CalendarDay } from '../../java/formats/calendar-day.js';
import { fromWallClock, type TimeZone } from '../../java/formats/time-zones.js';
import type { Document } from './document.js';
import { isOff, isOn } from './flags.js';
import { isData, isInDrafts, isPage } from './kinds.js';
import { everyFieldIn, MIN_TIMESTAMP } from './known-keys.js';

/** What an entry says of who may see it. A key that it is silent about is absent, so a translation can inherit it. */
export interface EntryAudience extends Audience {
  /** Lists leave it out, although its page may be open. */
  readonly isPrivate?: boolean;
}

type Fields = Readonly<Record<string, unknown>>;

const isGiven = (value: unknown): boolean => value !== null && value !== '';

/** NaN for what is no date. A day starts in the site's time zone. */
function timeOf(value: unknown, zone?: TimeZone): number {
  if (value instanceof CalendarDay) return fromWallClock(value, zone).getTime();
  if (value instanceof Date) return value.getTime();
  return typeof value === 'number' && value >= MIN_TIMESTAMP ? value : NaN;
}

export function flagsIn(fields: Fields): EntryAudience {
  const [draft, published, secret] = ['draft', 'published', 'private'].map((key) => everyFieldIn(fields, key));
  const drafts = [
    ...(draft ?? []).filter(isGiven).map(isOn),
    ...(published ?? []).filter((value) => isOn(value) || isOff(value)).map(isOff),
  ];
  return {
    ...(drafts.length > 0 && { isDraft: drafts.includes(true) }),
    ...(secret?.length && { isPrivate: !secret.every(isOff) }),
  };
}

/** In data, an `expiryDate` is as likely to be a membership card's. A date that cannot be read hides the page. */
function pageKeysIn(fields: Fields, zone: TimeZone): Audience {
  const timesOf = (key: string): number[] =>
    everyFieldIn(fields, key)
      .filter(Boolean)
      .map((value) => timeOf(value, zone));
  const [from, until, permalinks] = [timesOf('publishdate'), timesOf('expirydate'), everyFieldIn(fields, 'permalink')];
  return {
    ...(from.length > 0 && { from: Math.max(...from) }),
    ...(until.length > 0 && { until: Math.min(...until) }),
    ...(permalinks.length > 0 && { hasNoPage: permalinks.some((value) => value === false || value === 'false') }),
  };
}

function fieldsOf(document: Document): Fields {
  try {
    return document.kind ? document.fields : {};
  } catch (error) {
    // A .json file may be a template that is valid JSON only after rendering.
    if (isData(document.kind)) return {};
    throw error;
  }
}

/** Throws if the front matter cannot be read. */
export function writtenAudienceOf(document: Document, zone?: TimeZone): EntryAudience {
  if (isInDrafts(document.path)) return { isDraft: true };
  const fields = fieldsOf(document);
  return { ...flagsIn(fields), ...(isPage(document.kind) && pageKeysIn(fields, zone)) };
}
