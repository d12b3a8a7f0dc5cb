function directivesOf(headers: Headers): Map<string, string | undefined> {
  const written = (headers.get('cache-control') ?? '').toLowerCase();
  return new Map(
    [...written.matchAll(/([\w-]+)(?:=("[^"]*"|[^,\s]*))?/g)].map(([, name = '', value]) => [name, value]),
  );
}

/** The remaining freshness lifetime in milliseconds, as a shared cache computes it (RFC 9111, 4.2). */
export function freshFor(headers: Headers): number {
  const directives = directivesOf(headers);
  if (['no-store', 'no-cache', 'private'].some((name) => directives.has(name))) return 0;
  const maxAge = directives.get('s-maxage') ?? directives.get('max-age');
  const lifetime =
    maxAge === undefined
      ? Date.parse(headers.get('expires') ?? '') - (Date.parse(headers.get('date') ?? '') || Date.now())
      : Number(maxAge.replaceAll('"', '')) * 1000;
  return Math.max(0, lifetime - (Number(headers.get('age')) || 0) * 1000) || 0;
}

/** The headers of a conditional request that revalidates a response. */
export function conditionsFor(headers: Headers): Record<string, string> {
  if (directivesOf(headers).has('no-store')) return {};
  const [etag, modified] = [headers.get('etag'), headers.get('last-modified')];
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}

/** Updates a cached response's headers from a 304 (RFC 9111, 4.3.4). */
export function refreshed(cached: Headers, notModified: Headers): Headers {
  const headers = new Headers(cached);
  headers.delete('age');
  for (const [name, value] of notModified) headers.set(name, value);
  return headers;
}
