import { posix } from 'node:path';
import { withoutSuffix } from '../../../urls/paths.js';
import type { XmlElement } from '../../../xml/xml-element.js';
import type { Entry } from '../../../content/entries/entry.js';
import { folderOf } from '../../../content/queries/query.js';
import type { BuiltInObjects } from './built-in-objects.js';
import { valuesNamed } from './data-nodes.js';
import type { Published, LookupScope } from './published.js';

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
    const folder = folderOf(section);
    const { locales } = lookup.repository.settings;
    const assets = await builtIns.assetPaths(folder, lookup.repository);
    const stored = [
      ...(await builtIns.entries({ under: folder, sort }, lookup)).map(itemOf),
      ...assets.filter((path) => builtIns.access.allows(path, lookup)).map((path) => ({ kind: 'Asset', path })),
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
      if (!items.has(path) && builtIns.access.allows(`${path}/`, lookup)) items.set(path, { kind: 'Section', path });
    }
    return [...items.values()];
  }

  async found(search: string, under: string | undefined): Promise<Item[]> {
    return search ? (await this.builtIns.entries({ search, under, sort: this.sort }, this.lookup)).map(itemOf) : [];
  }

  /** Entries that match every `<Property>`, except the objects that supplied the values. */
  async matching(match: XmlElement, objectNamed: (name: string) => Promise<Published>): Promise<Item[]> {
    const where = new Map<string, unknown[]>();
    const sources: Published[] = [];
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

  objectFor({ kind, path }: Item): Promise<Published | undefined> {
    if (kind === 'Section') return this.builtIns.section(path, this.lookup);
    if (kind === 'Asset') return this.builtIns.asset(path, this.lookup, true);
    return this.builtIns.documentAt(path, this.lookup.repository);
  }
}
