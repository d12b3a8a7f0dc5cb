import { posix } from 'node:path';

export const PICTURE = /\.(png|jpe?g|gif|svg|webp|avif)$/i;
/** What a page shows or plays. */
export const MEDIA = /\.(png|jpe?g|gif|svg|webp|avif|pdf|mp[34]|webm)$/i;

/** One path from the root, which cannot lead above it. */
export const rooted = (...parts: string[]): string => posix.join('/', ...parts);

/** A folder as a setting names it, such as `./src/`, as the start of its files' paths: `src/`, or nothing for the root. */
export const asPrefix = (...parts: string[]): string => posix.join('.', ...parts, '/').replace(/^\.\//, '');

/** `/a/` for `/a/index.html`. */
export const withoutIndex = (address: string): string => address.replace(/\/index\.html$/, '/');

/** ``, `a/` and `a/b/` for `a/b/c.md`. */
export const ancestorsOf = (path: string): string[] => [
  '',
  ...Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index + 1)),
];

/** For a link in Markdown or HTML. */
export const asLink = (path: string): string =>
  path.replace(/[ ()<>"#?%]/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);

/** A site's address from its settings. People leave out the scheme, or give the whole address as the base path. */
export function siteUrlOf(url = '', basePath = ''): string {
  const whole = /^(https?:)?\/\//i.test(basePath) ? basePath : url.replace(/\/+$/, '') + rooted(basePath);
  return whole.replace(/^\/\/|^(?=[\w-]+\.\w|localhost\b)/, 'https://');
}
