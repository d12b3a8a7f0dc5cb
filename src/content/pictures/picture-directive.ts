import { escapeHtml } from '../../views/escaping/escapers.js';
import { Markup, type Holes } from '../../views/escaping/markup.js';
import type { SiteFiles } from '../../files/site-files.js';
import { encodePath } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { textOf } from '../../java/values/text.js';
import type { Exchange } from '../../exchange/exchange.js';
import { isLocal } from '../links/html-links.js';
import { LinkResolver } from '../links/link-resolver.js';
import { decoded, pathFrom } from '../links/url-paths.js';
import type { ContentRepository } from '../repository.js';
import type { DeclaredContent } from '../page/declared-content.js';
import type { Pictures } from './pictures.js';

/** Where a relative path leads depends on which files exist. The check is made here so that it holds no request. */
const unchangedCheck = (
  files: SiteFiles,
  url: string | undefined,
  resolver: LinkResolver,
  link: Parameters<LinkResolver['resolve']>,
): (() => boolean) => files.untilChange(() => resolver.resolve(...link)?.url === url);

/** `#picture(path, alt)`. */
export class PictureDirective {
  constructor(
    /** Undefined for a site without `<images>`. */
    private readonly pictures: Pictures | undefined,
    private readonly declared: DeclaredContent,
    private readonly repositories: ReadonlyMap<string, ContentRepository>,
  ) {}

  check(args: readonly unknown[], place?: Place): void {
    if (args.length === 2) return;
    throw new SiteError('invalid-arguments', '#picture takes a path and an alternative text', {
      place,
      hint: 'Write #picture("/photos/dog.jpg", "A dog"), with "" as the text of a decoration.',
    });
  }

  write(args: readonly unknown[], exchange: Exchange): Markup {
    this.check(args);
    const [path = '', alt = ''] = args.map((value) => (value === null || value === undefined ? '' : textOf(value)));
    const written = path.trim();
    if (written === '') return new Markup('');
    const src = isLocal(written) ? this.#urlOf(written, exchange) : written;
    const added = (isLocal(src) && this.pictures?.attributesFor(src, new Map(), true, exchange)) || '';
    const holes: Holes = [];
    let text = '<img';
    for (const [name, value] of Object.entries({ src, alt })) {
      const start = (text += ` ${name}="`).length;
      holes.push(start, (text += escapeHtml(value)).length, value);
      text += '"';
    }
    return new Markup(`${text}${added}>`, holes);
  }

  /** As a link in the page's entry would be read, or from the page's address if it has no entry. */
  #urlOf(written: string, exchange: Exchange): string {
    const { locale, dependencies, route, settings } = exchange;
    const document = written.startsWith('/') ? undefined : this.declared.ownDocument(exchange, locale);
    for (const repository of this.repositories.values()) {
      if (
        !document ||
        !repository.files ||
        repository.probeFile(document.path, { locale, visitor: exchange.visitor }) !== document
      )
        continue;
      const resolver = LinkResolver.of(repository);
      const link = resolver.resolve(written, document, locale);
      dependencies.dependOn(
        unchangedCheck(repository.files.root.files, link?.url, resolver, [written, document, locale]),
      );
      if (link) return link.url + link.rest;
    }
    const { basePath } = settings;
    const needsBase = /^@?\//.test(written) && !decoded(written).startsWith(`${decoded(basePath)}/`);
    const link = needsBase ? basePath + written.replace(/^@/, '') : written;
    const url = pathFrom(basePath + encodePath(route.path), link);
    return url === undefined ? written : url + (/[?#].*/s.exec(written)?.[0] ?? '');
  }
}
