import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { Document } from '../content/entries/document.js';
import { isPage, kindOf, pagePathOf } from '../content/entries/kinds.js';
import type { Reader } from '../content/repository-settings.js';
import type { ContentRepository } from '../content/repository.js';
import { isStorableName } from '../content/writing/repository-writer.js';
import type { Exchange } from '../exchange/exchange.js';
import { realPathOf } from '../files/site-files.js';
import type { Locale } from '../locales/locale.js';
import type { SiteContainer } from '../site/site-container.js';
import { isWithin, segmentsOf } from '../urls/paths.js';
import type { CodeReader } from './added-code.js';
import type { History, StoredVersion } from './history.js';
import { Refused } from './refusal.js';
import { sectionWith, type Section } from './sections.js';

/** What all of a site's requests to the editor share. */
export interface EditorParts {
  readonly site: () => SiteContainer;
  readonly sections: readonly Section[];
  readonly history: History;
  readonly templateCodeOf: CodeReader;
  /** Runs one change at a time, in all workers together. */
  readonly inTurn: <T>(work: () => Promise<T>) => Promise<T>;
}

export const versionOf = (document: Document | undefined): string =>
  document ? createHash('sha256').update(document.stored.source.text).digest('base64url') : '';

export function titleOf(document: Document): string {
  const title = document.field('title');
  return (typeof title === 'string' && title.trim()) || document.path;
}

/** In the language of the editor's own pages. */
export const languageNameOf = ({ exchange }: Workspace, { tag }: Locale): string =>
  new Intl.DisplayNames(exchange.locale.tag, { type: 'language' }).of(tag) ?? tag;

/** The part of one repository that one request's user may edit. */
export class Workspace {
  readonly site: SiteContainer;

  constructor(
    readonly parts: EditorParts,
    readonly repository: ContentRepository,
    readonly sections: readonly Section[],
    readonly exchange: Exchange,
  ) {
    this.site = parts.site();
  }

  /** Goes by the path alone, and refuses any but the one plain spelling. */
  holds(path: string): boolean {
    if (segmentsOf(path)?.join('/') !== path || !isStorableName(path) || !sectionWith(this.sections, path))
      return false;
    const { files } = this.repository;
    if (!files) return true;
    // A link, to the file or to a folder on the way, may lead out of the section or the repository.
    const { realPath } = files.root;
    let known = join(realPath, path);
    while (known !== realPath && !existsSync(known)) known = dirname(known);
    const real = join(realPathOf(known) ?? known, relative(known, join(realPath, path)));
    const name = relative(realPath, real).replaceAll(sep, '/');
    return isWithin(realPath, real) && sectionWith(this.sections, name) !== undefined;
  }

  requireEntryPath(path: string): void {
    if (!isPage(kindOf(path)) || !this.holds(path)) throw new Refused('missing');
  }

  /** Whoever may open it. */
  async read(path: string): Promise<Document | undefined> {
    const stored = await this.repository.store.read(path);
    return stored && this.repository.documentOf(path, stored);
  }

  async bytesAt(path: string): Promise<Buffer | undefined> {
    const file = await this.repository.readFile(path);
    return Buffer.isBuffer(file) ? file : file?.bytes();
  }

  /** Undefined if nothing is stored there. */
  async find(path: string): Promise<Document | undefined> {
    this.requireEntryPath(path);
    const document = await this.read(path);
    if (!document) return undefined;
    if (!(await this.passesGuards(document))) throw new Refused('missing');
    try {
      void document.fields;
    } catch {
      throw new Refused('broken');
    }
    return document;
  }

  async require(path: string): Promise<Document> {
    const document = await this.find(path);
    if (!document) throw new Refused('missing');
    return document;
  }

  mayEdit({ path }: Document): Promise<boolean> {
    return this.find(path).then(Boolean, () => false);
  }

  async passesGuards(document: Document): Promise<boolean> {
    return (await this.site.access.pastGuards(this.repository, [document], this.exchange)).length > 0;
  }

  /** For a text that is not stored, whose page the site's routes do not know. */
  async wouldPassGuards(document: Document, reader: Reader = this.exchange): Promise<boolean> {
    const { access } = this.site;
    for (const url of new Set([this.urlOf(document), this.repository.ownUrlOf(pagePathOf(document.path))]))
      if (!(await access.passesGuardsAt(url, reader))) return false;
    return true;
  }

  /** Undefined unless the user may read it. A version may have had another address, and so other guards. */
  async readable(version: StoredVersion | undefined): Promise<Document | undefined> {
    if (!version?.roles.every((role) => this.exchange.user?.hasRole(role))) return undefined;
    const document = this.unstored(version.path, version.text);
    return this.holds(version.path) && (await this.wouldPassGuards(document)) ? document : undefined;
  }

  unstored(path: string, text: string): Document {
    const source = { name: `${this.repository.name}: ${path}`, text };
    return this.repository.documentOf(path, { source, lastModified: new Date() });
  }

  localeOf(path: string): Locale {
    const { locales } = this.repository.settings;
    return locales.inName(path)?.locale ?? locales.default;
  }

  urlOf(document: Document): string {
    return this.repository.urlOf(document, this.localeOf(document.path));
  }

  /** The stored entries of the same page, in all languages and formats. */
  async entriesOfPage(path: string): Promise<Document[]> {
    const { catalog } = this.repository;
    const names = new Set([path, ...this.repository.pathsOfPage(catalog.pageOf(path))]);
    const found = await Promise.all([...names].map((name) => this.read(name)));
    return found.filter((document) => document instanceof Document);
  }
}
