import { segmentsOf, suffixOf } from '../../urls/paths.js';
import type { Locale } from '../../locales/locale.js';
import { Document } from '../entries/document.js';
import { kindOf, pagePathOf } from '../entries/kinds.js';
import type { ContentRepository } from '../repository.js';
import { attachmentAt } from './attachments.js';
import { EntryLookup } from './entry-lookup.js';
import { isLocal } from './html-links.js';
import { decoded, folderOf, isSamePath, nameOf, pathFrom } from './url-paths.js';

interface Target {
  /** `file` is a picture or download in the repository. `other` is whatever else the site may have at `url`. */
  kind: 'page' | 'draft' | 'file' | 'other';
  /** Encoded, with the base path. */
  url: string;
  /** The stored path: of the file, or where one was looked for. */
  path?: string;
}

export interface ResolvedLink extends Target {
  /** The query and the fragment. */
  rest: string;
}

/** An entry that stands for its folder, whose files move with its address. */
export const isBundle = (path: string): boolean => /(^|\/)_?index([._][^/]*)?\.(md|markdown|html?)$/i.test(path);

const resolvers = new WeakMap<ContentRepository, LinkResolver>();

/** Says where a link in an entry leads. Pages, served files, `check` and the export all ask it. */
export class LinkResolver {
  #lookup: EntryLookup | undefined;

  private constructor(readonly repository: ContentRepository) {}

  static of(repository: ContentRepository): LinkResolver {
    let resolver = resolvers.get(repository);
    if (!resolver) resolvers.set(repository, (resolver = new LinkResolver(repository)));
    return resolver;
  }

  /** Undefined for a repository that is not a folder. */
  get lookup(): EntryLookup | undefined {
    const versions = this.repository.files?.versions();
    if (versions && this.#lookup?.versions !== versions) this.#lookup = new EntryLookup(this.repository, versions);
    return this.#lookup;
  }

  /** Undefined for a link that leaves the site or stays on its page. */
  resolve(written: string, from: Document, locale: Locale): ResolvedLink | undefined {
    if (!isLocal(written)) return undefined;
    const link = written.replace(/[?#].*/s, '');
    const target = this.#targetOf(link, from, locale);
    return target && { kind: target.kind, url: target.url, path: target.path, rest: written.slice(link.length) };
  }

  hasPageAt(url: string): boolean {
    return this.lookup?.pageAt(url) !== undefined;
  }

  /** The URL of a stored path itself. */
  ownUrlOf(path: string): string {
    return this.repository.ownUrlOf(path);
  }

  /** The entry's address in a language, and the same without that language's prefix. */
  addressesOf(document: Document, locale: Locale): [address: string, plain: string] {
    const { basePath, locales } = this.repository.settings;
    const address = this.repository.urlOf(document, locale);
    const prefixed = locales.inPrefix(address.slice(basePath.length));
    return [address, prefixed ? basePath + prefixed.path : address];
  }

  /** The file at a URL: the one stored at that path, or the one in the bundle that has the URL's folder as its address. */
  fileAt(url: string): string | undefined {
    const path = this.#storedPathOf(url);
    if (path === undefined || this.#isFile(path)) return path;
    if (!suffixOf(path) || kindOf(path) === 'html' || !this.lookup?.hasFileNamed(nameOf(path))) return undefined;
    for (let folder = folderOf(url); folder !== ''; folder = folderOf(folder.slice(0, -1))) {
      const page = this.lookup.pageAt(folder);
      const inBundle = page && isBundle(page.path) && folderOf(page.path) + decoded(url.slice(folder.length));
      if (inBundle && this.#isFile(inBundle)) return inBundle;
    }
    return undefined;
  }

  #targetOf(link: string, from: Document, locale: Locale): Target | undefined {
    const { basePath } = this.repository.settings;
    const [address, plain] = this.addressesOf(from, locale);
    const isRelative = !/^@?\//.test(link);
    const fromRoot = link.replace(/^@/, '');
    const hasBase = link.startsWith('/') && `${decoded(link)}/`.startsWith(`${decoded(basePath)}/`);
    const url = pathFrom(plain, isRelative ? link : hasBase ? link : basePath + fromRoot);
    if (url === undefined) return undefined;
    const path = isRelative ? segmentsOf(folderOf(from.path) + decoded(link))?.join('/') : this.#storedPathOf(url);

    if (kindOf(decoded(link)) === 'markdown' || link.startsWith('@/')) {
      const page =
        this.#pageOf(path, locale) ??
        this.#pageOf(this.#storedPathOf(url), locale) ??
        // Eleventy also takes a path from the top of the content without a slash in front.
        this.#pageOf(segmentsOf(decoded(link))?.join('/'), locale);
      if (page) return page;
    }
    if (path !== undefined && this.#isFile(path)) {
      // Only an address that is a folder is the entry's alone: two entries in one folder may each have a cover.jpg.
      const isBeside =
        isRelative && plain.endsWith('/') && url.startsWith(plain) && (this.fileAt(url) ?? path) === path;
      return { kind: 'file', path, url: isBeside ? url : this.ownUrlOf(path) };
    }
    const file = this.fileAt(url);
    if (file !== undefined) return { kind: 'file', path: file, url };

    const hasMoved = isRelative && !isSamePath(folderOf(plain), folderOf(this.ownUrlOf(from.path)));
    if (address !== plain || hasMoved) {
      const asWritten = (isRelative && pathFrom(address, link)) || url;
      const found = this.lookup?.pageAt(asWritten) ?? this.lookup?.pageAt(url);
      if (found && address === plain) return { kind: 'page', path: found.path, url };
      const page = found ? this.#pageOf(found.path, locale) : hasMoved ? this.#pageNamed(path, locale) : undefined;
      if (page) return page;
    }
    return { kind: 'other', path, url };
  }

  /** `b.html`, `b` and `b/` may each name the entry `b.md`, or the index of the folder `b`. */
  #pageNamed(path: string | undefined, locale: Locale): Target | undefined {
    if (path === undefined || !this.repository.files) return undefined;
    const indexes = ['index', '_index', 'README'].map((name) => `${path}/${name}.html`);
    for (const name of kindOf(path) ? [path] : [`${path}.html`, ...indexes]) {
      const page = this.#pageOf(name, locale);
      if (page?.kind === 'page') return page;
    }
    return undefined;
  }

  #pageOf(path: string | undefined, pageLocale: Locale): Target | undefined {
    if (path === undefined || !kindOf(path)) return undefined;
    const { repository } = this;
    const url = this.ownUrlOf(pagePathOf(path));
    // Other stores would have to be asked over the network. An entry's own path always leads to its page.
    if (!repository.files) return { kind: 'page', path, url };
    const locale = repository.settings.locales.inName(path)?.locale ?? pageLocale;
    try {
      const reader = { locale, visitor: repository.settings.usualVisitor };
      let found = repository.lookUpFile(path, reader);
      const renamed = found ? undefined : repository.edits?.renamedTo(path);
      if (renamed) found = repository.lookUpFile(repository.catalog.pageOf(renamed), reader);
      if (found instanceof Document) return { kind: 'page', path: found.path, url: repository.urlOf(found, locale) };
      return found === 'draft' ? { kind: 'draft', path, url } : undefined;
    } catch {
      // A broken entry fails on its own page, not on those that link to it.
      return { kind: 'page', path, url };
    }
  }

  #storedPathOf(url: string): string | undefined {
    const [path, base] = [decoded(url), `${decoded(this.repository.settings.basePath)}/`];
    return path.startsWith(base) ? segmentsOf(path.slice(base.length))?.join('/') : undefined;
  }

  #isFile(path: string): boolean {
    const { files, settings } = this.repository;
    return files !== undefined && settings.isTrusted && attachmentAt(files, path) !== undefined;
  }
}
