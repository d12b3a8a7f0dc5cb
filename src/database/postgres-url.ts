/** A `postgres:` or `jdbc:postgresql:` URL as the driver reads it; undefined when it is neither. */
export function postgresUrlOf(written: string, username?: string, password?: string): string | undefined {
  const fallback = written
    .replace(/^jdbc:postgresql:(?!\/\/)\/?/i, 'postgres://localhost/')
    .replace(/^jdbc:/i, '')
    .replace(/%(?![\da-f]{2})/gi, '%25')
    // `URL` cannot parse a user name without a host, the form used for Unix sockets.
    .replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/');
  if (!/^postgres(ql)?:\/\//i.test(fallback) || !URL.canParse(fallback)) return undefined;
  const url = new URL(fallback);
  // An unescaped / or # in a password moves the rest of it to where messages would show it.
  if (`${url.pathname}${url.hash}`.includes('@')) return undefined;
  const settings = url.searchParams;
  if (username !== undefined) settings.set('user', username);
  if (password !== undefined) settings.set('password', password);
  // The server splits its options at each space that is not escaped.
  const schema = settings.get('currentSchema')?.replace(/[\s\\]/g, '\\$&');
  if (schema) settings.set('options', `${settings.get('options') ?? ''} -c search_path=${schema}`.trim());
  return url.href;
}
