import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import fresh from 'fresh';

export type Validators = { etag?: string; 'last-modified'?: string };

export const validatorsOf = (res: ServerResponse): Validators => ({
  etag: res.getHeader('etag')?.toString(),
  'last-modified': res.getHeader('last-modified')?.toString(),
});

/** The strong comparison of RFC 9110, 8.8.3.2, which a weak tag never passes. */
function matchesStrongly(list: string, etag = ''): boolean {
  return list.trim() === '*' || (etag.startsWith('"') && (list.match(/(W\/)?"[^"]*"/g)?.includes(etag) ?? false));
}

/** The status for a GET or HEAD whose precondition is false, in the order of RFC 9110, 13.2.2. */
export function preconditionStatus(sent: IncomingHttpHeaders, validators: Validators): 304 | 412 | undefined {
  const { 'if-match': wanted, 'if-unmodified-since': until, 'if-none-match': tags, 'if-modified-since': since } = sent;
  if (wanted !== undefined) {
    if (!matchesStrongly(wanted, validators.etag)) return 412;
  } else if (until !== undefined && isAfter(validators['last-modified'], until)) return 412;
  if ((tags ?? since) === undefined) return undefined;
  // `fresh` would also heed a request's `Cache-Control: no-cache`, which is meant for caches and which `fetch` adds.
  return fresh({ 'if-none-match': tags, 'if-modified-since': since }, validators) ? 304 : undefined;
}

/** `Date.parse` accepts much that is no HTTP date, and reads the asctime form, which is in GMT, as local time. */
const timeOf = (date = ''): number =>
  /^[A-Z][a-z]+,? .*\d\d:\d\d:\d\d (GMT|\d{4})$/.test(date) ? Date.parse(date.replace(/\d$/, '$& GMT')) : NaN;

const isAfter = (date: string | undefined, limit: string): boolean => timeOf(date) > timeOf(limit);
