import path from 'node:path';

/** Names in ASCII between single slashes, with nothing to decode, encode or resolve. Most paths are such. */
const PLAIN_PATH = /^\/?[\w-][\w.-]*(?:\/[\w-][\w.-]*)*$/;

/** `html` for `/a/b.html`; empty when the last segment has no suffix. */
export function suffixOf(filePath: string): string {
  for (let index = filePath.length - 1; index > 0 && filePath[index] !== '/'; index--) {
    if (filePath[index] === '.') return filePath[index - 1] === '/' ? '' : filePath.slice(index + 1);
  }
  return '';
}

export function withoutSuffix(filePath: string): string {
  const suffix = suffixOf(filePath);
  return suffix ? filePath.slice(0, -suffix.length - 1) : filePath;
}

/** The segments of a path with dot segments resolved; undefined when it climbs out of its root. */
export function segmentsOf(written: string): string[] | undefined {
  const text = PLAIN_PATH.test(written) ? written : written.normalize().replaceAll('\\', '/');
  const segments: string[] = [];
  // `split` takes several times as long, and each page looks up a dozen paths.
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf('/', start);
    if (end < 0) end = text.length;
    const segment = text.slice(start, end);
    if (segment === '..') {
      if (segments.pop() === undefined) return undefined;
    } else if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

/** The decoded, normalised request path that guards, pages and files all use; undefined if malformed. */
export function canonicalPath(rawPath: string): string | undefined {
  if (rawPath.startsWith('/') && PLAIN_PATH.test(rawPath)) return rawPath;
  let decoded: string;
  try {
    decoded = decodeURIComponent(rawPath);
  } catch {
    return undefined;
  }
  if (!decoded.startsWith('/') || /[\p{Cc}\\]/u.test(decoded)) return undefined;
  const segments = segmentsOf(decoded);
  if (!segments) return undefined;
  return `/${segments.join('/')}${segments.length > 0 && /\/\.{0,2}$/.test(decoded) ? '/' : ''}`;
}

/** Lenient decoding for configured paths, where `%` may also be literal. */
export const percentDecoded = (text: string): string =>
  text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());

/** A decoded path as it is written in a URL. */
export function encodePath(decoded: string): string {
  return /[^\w./-]/.test(decoded) ? encodeURI(decoded).replace(/[?#]/g, encodeURIComponent) : decoded;
}

/** `/a` and `/a/b` for `/a/b/c.html`; `a` for `a/b.md`. */
export const foldersAbove = (sitePath: string): string[] =>
  [...sitePath.matchAll(/(?!^)\//g)].map(({ index }) => sitePath.slice(0, index));

/** Percent-encodes what a header or a URL cannot hold, and leaves what is encoded already. */
export const encodeUrl = (url: string): string =>
  url.toWellFormed().replace(/[^\w!#$%&'()*+,./:;=?@[\]~-]+|%(?![\da-f]{2})/gi, encodeURIComponent);

/** Whether a path on disk is `folder` or lies under it. */
export function isWithin(folder: string, diskPath: string): boolean {
  return diskPath === folder || diskPath.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

export const hasScheme = (url: string): boolean => /^[a-z][a-z\d+.-]*:/i.test(url);

/** The query goes after the location's own, and before its fragment. */
export function withQuery(location: string, query: string): string {
  if (!query) return location;
  const end = location.search(/#|$/);
  const target = location.slice(0, end);
  return `${target}${target.includes('?') ? '&' : '?'}${query}${location.slice(end)}`;
}
