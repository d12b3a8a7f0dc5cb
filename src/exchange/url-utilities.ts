import { charsetOf, encodeText } from '../files/decode.js';
import { urlEncoded, type Encoded } from '../views/escaping/markup.js';
import { fingerprintOf } from '../files/site-file.js';
import { encodePath, hasScheme, segmentsOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { slugOf } from '../content/entries/slug.js';
import { originOf, publicOriginOf } from './client.js';
import type { RequestState } from './request-state.js';

/** `$urlUtilities` */
export class UrlUtilities {
  readonly #exchange: RequestState;

  constructor(exchange: RequestState) {
    this.#exchange = exchange;
  }

  /** What a fixed link starts with: the base path, and the prefix of the page's language. */
  get root(): string {
    const { settings, locale } = this.#exchange;
    return settings.basePath + settings.languagePrefixOf(locale);
  }

  /** The whole URL of a path of this site: under `<site-url>` in production and in a build, else under the request's
   * origin. A URL with a scheme stays as it is. */
  absolute(path: string): string {
    if (hasScheme(path)) return path;
    if (!/^\/\/[^/]/.test(path)) return this.#inSite(path);
    return this.#inSite('/').replace(/\/\/.*/, () => path);
  }

  #inSite(path: string): string {
    const { siteUrl, settings, dependencies } = this.#exchange;
    if (!settings.publicUrl) dependencies.markUncacheable('the request');
    const start =
      (siteUrl ?? settings.publicUrl)?.href.replace(/\/$/, '') ?? originOf(this.#exchange) + settings.basePath;
    // An entry's `url` has the base path already.
    const inSite = path.startsWith(`${settings.basePath}/`) ? path.slice(settings.basePath.length) : path;
    return `${start}/${inSite.replace(/^\//, '')}`;
  }

  /** The URL of a static file with a content fingerprint, so that browsers can cache it indefinitely. */
  asset(path: string): string {
    const inSite = `/${segmentsOf(String(path))?.join('/') ?? ''}`;
    const file = this.#exchange.settings.staticFileAt(inSite, this.#exchange);
    if (!file) throw new SiteError('asset-not-found', `there is no static file "${path}"`);
    return `${this.#exchange.settings.basePath}${encodePath(inSite)}?v=${fingerprintOf(file)}`;
  }

  /** `open-source` for "Open Source", in any script. A query's `tag` matches it. */
  slug(text: string | number | null): string | null {
    return text === null ? null : slugOf(String(text));
  }

  buildStandard(path: string, port = 0): string {
    return this.#build('http', path, port);
  }

  buildSecure(path: string, port = 0): string {
    return this.#build('https', path, port);
  }

  /** Encodes as a form does, by default in the encoding in which this site reads parameters. */
  encode(text: string | number | null, encoding = this.#exchange.encoding?.request ?? 'utf-8'): Encoded | null {
    const charset = charsetOf(encoding);
    if (!charset) throw new SiteError('unknown-encoding', `the encoding "${encoding}" is not known`);
    if (text === null) return null;
    const percent = (run: string): string =>
      encodeText(run, charset, false).toString('hex').toUpperCase().replace(/../g, '%$&');
    return urlEncoded(
      String(text)
        .replace(/[^\w.* -]+/g, percent)
        .replaceAll(' ', '+'),
    );
  }

  #build(scheme: string, path: string, port: number): string {
    const { dependencies, settings, siteUrl } = this.#exchange;
    if (siteUrl) return this.#inSite(path);
    dependencies.markUncacheable('the request');
    const host = publicOriginOf(this.#exchange).hostName + (port > 0 ? `:${port}` : '');
    return `${scheme}://${host}${settings.basePath}/${path.replace(/^\//, '')}`;
  }
}
