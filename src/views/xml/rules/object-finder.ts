import { posix } from 'node:path';
import type { Entry } from '../../../content/entries/entry.js';
import { pathPrefixOf } from '../../../content/queries/query.js';
import type { ContentRepository } from '../../../content/repository.js';
import { repositoryOrDefault } from '../../../content/repositories.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { withoutSuffix } from '../../../urls/paths.js';
import { placeOf, type XmlElement } from '../../../xml/xml-element.js';
import type { BuiltInObjects } from './built-in-objects.js';
import { valuesNamed } from './data-nodes.js';
import type { LookupScope, Publishables, PublishedObject } from './publishables.js';
import { BUILT_IN } from './vocabulary.js';
import { idInRules, idInState } from './state-reading.js';

export interface Sources {
  readonly repositories: ReadonlyMap<string, ContentRepository>;
  readonly publishables: Publishables;
}

const repositoryNameIn = (rule: XmlElement): string | undefined =>
  rule.attribute('repository') ?? rule.getChild('Submit')?.attribute('repository');

/** Forbidden and missing objects get the same 404, so that a visitor cannot learn which exist. */
function notFound(rule: XmlElement, id: string, isChosen: boolean): SiteError {
  if (isChosen) return new SiteError('object-not-found', `there is no such ${rule.name}`, { status: 404 });
  return new SiteError('object-not-found', `${rule.name} "${id}" was not found`, { place: placeOf(rule) });
}

/** Finds the object that a rule refers to. `ancestors` are the objects, lists and root that hold the rule, innermost first. */
export class ObjectFinder {
  constructor(
    private readonly sources: Sources,
    readonly builtIns: BuiltInObjects,
    private readonly state: XmlElement,
    private readonly exchange: Exchange,
  ) {}

  lookupScopeFor(rule: XmlElement, ancestors: readonly XmlElement[]): LookupScope {
    const { repositories } = this.sources;
    const rules = [rule, ...ancestors];
    const name = rules
      .filter((one) => one === rule || one.name !== 'User')
      .map(repositoryNameIn)
      .find(Boolean);
    const repository = repositoryOrDefault(repositories, name);
    return { repository, folders: rules.map((one) => pathPrefixOf(one.attribute('folder'))) };
  }

  async find(rule: XmlElement, ancestors: readonly XmlElement[]): Promise<PublishedObject> {
    const kind = rule.name;
    if (kind === 'User')
      return this.builtIns.currentUser(this.#userRepositories(rule), rule.getChild('Submit') !== null);
    const named = idInRules(rule);
    const id = named ?? idInState(this.state, kind);
    const isChosen = named === undefined;
    if (!BUILT_IN.includes(kind)) {
      const data = await this.sources.publishables.load(kind, id ?? null, this.state, this.exchange);
      if (data !== null && data !== undefined) return { kind, id: id ?? '', data };
      if (id !== undefined) throw notFound(rule, id, isChosen);
    }
    if (id === undefined) return { kind };
    const object = await this.builtIns.find(kind, id, this.lookupScopeFor(rule, ancestors), isChosen);
    if (!object) throw notFound(rule, id, isChosen);
    return { ...object, isChosen };
  }

  /** Users who registered are in a writable repository, so those come first. */
  #userRepositories(rule: XmlElement): ContentRepository[] {
    const name = repositoryNameIn(rule);
    return [...this.sources.repositories.values()]
      .filter((repository) => name === undefined || repository.name === name)
      .sort((a, b) => Number(b.settings.isWritable) - Number(a.settings.isWritable));
  }
}

/** Only the items on the page that is shown are made into objects. */
export interface Item {
  readonly kind: string;
  readonly path: string;
}

const itemOf = ({ path }: Entry): Item => ({ kind: 'Document', path });

/** Finds the items of one `<List>`, in order. */
export class ListItems {
  constructor(
    private readonly builtIns: BuiltInObjects,
    private readonly lookup: LookupScope,
    private readonly sort: string | undefined,
  ) {}

  /** A sub-section is sorted by its index entry, or else by its first. */
  async childrenOf(section: string): Promise<Item[]> {
    const { builtIns, lookup, sort } = this;
    const folder = pathPrefixOf(section);
    const { locales } = lookup.repository.settings;
    const assets = await builtIns.allowedAssetPaths(folder, lookup);
    const stored = [
      ...(await builtIns.entries({ under: folder, sort }, lookup)).map(itemOf),
      ...assets.map((path) => ({ kind: 'Asset', path })),
    ];
    const items = new Map<string, Item>();
    for (const item of stored) {
      const [first = '', ...rest] = item.path.slice(folder.length).split('/');
      const name = posix.basename(locales.inName(`/${item.path}`)?.path ?? item.path);
      const isIndex = item.kind === 'Document' && withoutSuffix(name) === 'index';
      const path = folder + first;
      if (rest.length === 0) {
        if (!isIndex) items.set(path, item);
        continue;
      }
      if (isIndex && rest.length === 1) items.delete(path);
      if (!items.has(path) && (await builtIns.access.allowsPath(`${path}/`, lookup)))
        items.set(path, { kind: 'Section', path });
    }
    return [...items.values()];
  }

  async found(search: string, under: string | undefined): Promise<Item[]> {
    return search ? (await this.builtIns.entries({ search, under, sort: this.sort }, this.lookup)).map(itemOf) : [];
  }

  /** Entries that match every `<Property>`, except the objects that supplied the values. */
  async matching(match: XmlElement, objectNamed: (name: string) => Promise<PublishedObject>): Promise<Item[]> {
    const where = new Map<string, unknown[]>();
    const sources: PublishedObject[] = [];
    for (const property of match.getChildren()) {
      const name = property.attribute('name') ?? '';
      const from = property.attribute('from');
      const source = from ? await objectNamed(from) : undefined;
      if (source?.repository === this.lookup.repository) sources.push(source);
      const values = source ? valuesNamed(source.data, name).filter((value) => value !== '') : [property.text];
      where.set(name, [...(where.get(name) ?? []), ...values]);
    }
    const query = { under: match.attribute('under'), where: Object.fromEntries(where), sort: this.sort };
    const entries = await this.builtIns.entries(query, this.lookup);
    return entries.filter(({ path }) => !sources.some((source) => source.path === path)).map(itemOf);
  }

  objectFor({ kind, path }: Item): Promise<PublishedObject | undefined> {
    if (kind === 'Section') return this.builtIns.section(path, this.lookup);
    if (kind === 'Asset') return this.builtIns.asset(path, this.lookup, true);
    return this.builtIns.documentAt(path, this.lookup.repository);
  }
}
