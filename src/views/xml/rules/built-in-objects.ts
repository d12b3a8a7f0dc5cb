import { posix } from 'node:path';
import { isPublishedFor } from '../../../access/audience.js';
import { Document } from '../../../content/entries/document.js';
import type { Entry } from '../../../content/entries/entry.js';
import { flagsIn } from '../../../content/entries/entry-audience.js';
import { kindOf, pagePathOf } from '../../../content/entries/kinds.js';
import { isScalar } from '../../../content/queries/field-values.js';
import { pathPrefixOf, type Query } from '../../../content/queries/query.js';
import type { ContentRepository } from '../../../content/repository.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { isPlainObject } from '../../../java/values/guard.js';
import { segmentsOf, suffixOf, withoutSuffix } from '../../../urls/paths.js';
import { readXml } from '../../../xml/read-xml.js';
import type { XmlElement } from '../../../xml/xml-element.js';
import { allowedOf, type AccessPolicy } from './access-policy.js';
import { scalarText } from './data-nodes.js';
import type { LookupScope, PublishedObject } from './publishables.js';

const roots = new WeakMap<Document, XmlElement>();

const isXmlPath = (path: string): boolean => suffixOf(path).toLowerCase() === 'xml';

function rootOf(document: Document): XmlElement {
  let root = roots.get(document);
  if (!root) roots.set(document, (root = readXml(document.stored.source)));
  return root;
}

/** What stands for front matter: the root's attributes, and its `<title>` and `<summary>`. */
function metadataOf(root: XmlElement): Record<string, string> {
  const children = ['title', 'summary'].map((name) => [name, root.childText(name) ?? ''] as const);
  return Object.fromEntries(
    [...children, ...Object.entries(root.attributes)].filter(([name, value]) => value && !name.startsWith('xmlns')),
  );
}

/** Told by its text first, since a stylesheet may read XML that only Saxon's parser takes. */
export const isXmlDraft = (document: Document, exchange: Exchange): boolean =>
  isXmlPath(document.path) &&
  /\b(draft|published)\s*=/i.test(document.stored.source.text) &&
  !isPublishedFor(exchange, flagsIn(metadataOf(rootOf(document))));

const firstText = (...values: unknown[]): string | undefined => values.filter(isScalar).map(scalarText)[0];

/** Finds the built-in objects for one request. */
export class BuiltInObjects {
  constructor(
    private readonly exchange: Exchange,
    readonly access: AccessPolicy,
  ) {}

  async find(kind: string, id: string, lookup: LookupScope, isChosen: boolean): Promise<PublishedObject | undefined> {
    const path = /[\p{Cc}\p{Cs}]/u.test(id) ? undefined : segmentsOf(id)?.join('/');
    if (path === undefined) return undefined;
    if (kind === 'Section')
      return (await this.#hasFolder(path, lookup, isChosen)) ? this.section(path, lookup) : undefined;
    if (kind === 'Asset') return this.asset(path, lookup, isChosen);
    const isAllowed = async (object: PublishedObject): Promise<boolean> =>
      !isChosen || !object.document || this.access.allowsEntry(object.document, lookup);
    const atPath = isXmlPath(path)
      ? await this.#xmlAt(path, lookup, isChosen)
      : await this.documentAt(suffixOf(path) ? path : `${path}.html`, lookup.repository);
    if (atPath && (await isAllowed(atPath))) return atPath;
    for (const entry of await lookup.repository.find({ where: { id }, private: !isChosen }, this.exchange)) {
      const object = await this.documentAt(entry.path, lookup.repository);
      if (object && (await isAllowed(object))) return object;
    }
    return undefined;
  }

  /** The matching entries that this page may show. */
  async entries(query: Query, lookup: LookupScope): Promise<Entry[]> {
    const all = await lookup.repository.find(query, this.exchange);
    return allowedOf(all, ({ path }) => this.access.allowsFound(path, lookup));
  }

  async documentAt(wanted: string, repository: ContentRepository): Promise<PublishedObject | undefined> {
    const document = kindOf(wanted) && (await repository.probe(wanted, this.exchange));
    if (!(document instanceof Document)) return undefined;
    const { path, fields } = document;
    return {
      kind: 'Document',
      id: path,
      url: this.access.urlOf(pagePathOf(path)),
      name: firstText(fields.title, fields.name) ?? withoutSuffix(posix.basename(path)),
      summary: firstText(fields.summary) ?? document.summary,
      path,
      data: fields,
      document,
      repository,
    };
  }

  async section(path: string, { repository }: LookupScope): Promise<PublishedObject> {
    const folder = pathPrefixOf(path);
    const found = await this.documentAt(`${folder}index.html`, repository);
    const index =
      found?.document && (await this.access.allowsEntry(found.document, { repository, folders: [] }))
        ? found
        : undefined;
    const fields = index?.document?.fields;
    return {
      ...index,
      kind: 'Section',
      id: path || '/',
      url: this.access.urlOf(folder),
      name: firstText(fields?.title, fields?.name) ?? posix.basename(path),
      path: path || '/',
      repository,
    };
  }

  /** The files in and below a folder that are not entries. */
  async assetPaths(folder: string, repository: ContentRepository): Promise<string[]> {
    return (await repository.list(folder, true, this.exchange)).filter((path) => !kindOf(path));
  }

  async allowedAssetPaths(folder: string, lookup: LookupScope): Promise<string[]> {
    return allowedOf(await this.assetPaths(folder, lookup.repository), (path) => this.access.allowsPath(path, lookup));
  }

  async asset(path: string, lookup: LookupScope, isChosen: boolean): Promise<PublishedObject | undefined> {
    if (isChosen && !(await this.access.allowsPath(path, lookup))) return undefined;
    const { repository } = lookup;
    const isStored = (await this.assetPaths(posix.dirname(path), repository)).includes(path);
    const file = isStored
      ? repository.files?.root.find(path)
      : this.exchange.settings.staticFileAt(`/${path}`, this.exchange);
    if (!isStored && !file) return undefined;
    const type = this.exchange.settings.mediaTypes.ofSuffix(suffixOf(path), 'application/octet-stream');
    const data = { type, lastModified: file && new Date(file.modified) };
    return { kind: 'Asset', id: path, url: this.access.urlOf(path), name: posix.basename(path), path, data };
  }

  /**
   * The session's `user` is a record, or the path of an entry, which is looked up in `repositories` in order. Without
   * one it is whoever has logged in, except in a form, which could not save to that account.
   */
  async currentUser(repositories: readonly ContentRepository[], isForm: boolean): Promise<PublishedObject> {
    const { session, user: account } = this.exchange;
    const user = session.getAttribute('user') ?? (account && !isForm ? { ...account } : null);
    const record = isPlainObject(user) ? user : undefined;
    const path = record ? record.path : user;
    let entry: PublishedObject | undefined;
    for (const repository of repositories) {
      if (typeof path === 'string') entry ??= await this.documentAt(path, repository);
    }
    if (!entry && !record) return { kind: 'User' };
    const data = { ...entry?.document?.fields, ...record };
    delete data.private;
    const name = firstText(data.name, data.title);
    const id = entry?.id ?? firstText(data.id) ?? name ?? '';
    return { ...entry, kind: 'User', id, url: undefined, name, summary: firstText(data.summary), data };
  }

  /** An XML file is a Document only where its path is named. Lists show it as an Asset. */
  async #xmlAt(wanted: string, lookup: LookupScope, isChosen: boolean): Promise<PublishedObject | undefined> {
    const { repository } = lookup;
    if (isChosen && !(await this.access.allowsXml(wanted, lookup))) return undefined;
    const document = await repository.probe(wanted, this.exchange);
    if (!(document instanceof Document) || isXmlDraft(document, this.exchange)) return undefined;
    const { path } = document;
    if (isChosen && !(await this.access.allowsXml(path, lookup))) return undefined;
    const root = rootOf(document);
    const data = metadataOf(root);
    if (isChosen && !this.access.allowsAttributes(data)) return undefined;
    return {
      kind: 'Document',
      id: path,
      url: this.access.urlOf(path),
      name: data.title ?? data.name ?? withoutSuffix(posix.basename(path)),
      summary: data.summary,
      path,
      data,
      // A stylesheet may copy elements into the page, so those of an untrusted repository stay text.
      xml: document.isTrusted ? root : document.stored.source.text,
      repository,
    };
  }

  /** A folder that the visitor chose counts as missing unless it holds something that this page may show. */
  async #hasFolder(path: string, lookup: LookupScope, isChosen: boolean): Promise<boolean> {
    const { repository } = lookup;
    if (!isChosen)
      return repository.files?.root.hasFolder(path) || (await repository.list(path, true, this.exchange)).length > 0;
    if (!(await this.access.allowsPath(pathPrefixOf(path), lookup))) return false;
    if ((await this.entries({ under: path }, lookup)).length > 0) return true;
    return (await this.allowedAssetPaths(path, lookup)).length > 0;
  }
}
