import type { Document } from '../../content/entries/document.js';
import { placeOfKey } from '../../content/entries/field-problems.js';
import { pagePathOf } from '../../content/entries/kinds.js';
import { OPERATORS, pathPrefixOf, QUERY_KEYS } from '../../content/queries/query.js';
import type { ContentRepository } from '../../content/repository.js';
import type { Place } from '../../errors/source.js';
import { isPlainObject } from '../../java/values/guard.js';
import { once } from '../../lazy/once.js';
import { ifReadable } from '../../errors/collector.js';
import { foldersAbove } from '../../urls/paths.js';
import { anyOf, itemShapesOf, literalsIn, membersOfData, onlyText, shapesOfData } from '../shapes/shape.js';
import {
  UNKNOWN,
  valueShapesAt,
  withCalls,
  withMembers,
  type Member,
  type Shape,
  type Shapes,
} from '../shapes/shape.js';
import type { Judge, Miss, Sureness } from '../shapes/name-mistakes.js';
import { providedType } from './typed-shapes.js';

/** What a query reads from an entry that is not in its front matter. */
const STORED_FIELDS = ['path', 'lastModified'];
/** A template may sort by these in case entries come to have them. */
const USUAL_ORDERS = ['date', 'weight', 'title'];

/** A YAML alias can make a record contain itself. */
const MAX_DEPTH = 5;

const dottedNamesIn = (record: Readonly<Record<string, unknown>>, depth = 0): string[] =>
  Object.entries(record).flatMap(([name, value]) => [
    name,
    ...(isPlainObject(value) && depth < MAX_DEPTH
      ? dottedNamesIn(value, depth + 1).map((inner) => `${name}.${inner}`)
      : []),
  ]);

const declaredEntry = once(() => providedType('Entry'));

/** Some entries, and what their front matter has between them. */
export class EntryGroup {
  readonly #documents: Document[];
  readonly #sureness: Sureness;

  constructor(
    documents: readonly Document[],
    /** False if there may be others, which cannot be read or are yet to be written. */
    isAll: boolean,
    private readonly lacks = 'no entry has',
  ) {
    this.#documents = documents.filter((document) => ifReadable(() => document.fields));
    const isSure = isAll && documents.length > 0 && this.#documents.length === documents.length;
    this.#sureness = isSure ? 'optional' : 'partial';
  }

  readonly entry = once((): Shape => {
    const documents = this.#documents;
    const sureness = this.#sureness;
    const records = documents.map(({ fields }) => fields);
    const keys = [...membersOfData(records, sureness)].map(([name, key]): [string, Member] => {
      const declared = declaredEntry().members?.get(name);
      const shapes = declared ? () => anyOf([declared.shapes(), key.shapes()]) : key.shapes;
      return [name, { shapes, definedAt: () => this.#placeOf(name) }];
    });
    const values = (): unknown[] => documents.map(({ data }) => data);
    const data: [string, Member] = ['data', { shapes: once(() => shapesOfData(values(), sureness)) }];
    return { ...withMembers(declaredEntry(), [data, ...keys]), others: undefined, sureness, lacks: this.lacks };
  });

  /** Puts these entries wherever a provided type has an `Entry`. */
  readonly refine = (shape: Shape): Shape => (shape.label === 'Entry' ? this.entry() : shape);

  /** The same for a module's types, in which Pagewright's own are only named. */
  refineTyped(shape: Shape): Shape {
    return shape.kind === 'unknown' ? this.refine(shape) : shape;
  }

  readonly results = once((): Shape =>
    withCalls(providedType('Results', this.refine), {
      counts: ([field], judge) => {
        for (const { text, place } of literalsIn(field)) judge(place, this.missingField([text], 'optional'));
        return undefined;
      },
    }),
  );

  readonly #fields = once(
    () => new Set([...STORED_FIELDS, ...this.#documents.flatMap(({ fields }) => dottedNamesIn(fields))]),
  );

  /** The first of the fields that no entry has. */
  missingField(names: readonly string[], sureness: Sureness): Miss | undefined {
    const name = names.find((field) => field && !this.#fields().has(field));
    if (name === undefined) return undefined;
    return {
      code: 'key-not-found',
      message: `${this.lacks} "${name}"`,
      name,
      known: this.#fields,
      sureness: this.#sureness === 'partial' ? 'partial' : sureness,
      isTolerated: true,
    };
  }

  #placeOf(name: string): Place | undefined {
    const document = this.#documents.find(({ fields }) => Object.hasOwn(fields, name));
    return document && placeOfKey(document, [name.replace(/\W/g, '.')]);
  }
}

function unknownIn(what: string, name: string, known: readonly string[]): Miss | undefined {
  if (known.includes(name) || name.includes('$')) return undefined;
  const message = `"${name}" is not known in ${what}`;
  return { code: 'invalid-query', message, name, known: () => known, sureness: 'required' };
}

/** One repository's entries, and the queries that are made of them. Only a folder's entries are read. */
export class RepositoryEntries {
  readonly #groups = new Map<string, EntryGroup>();
  /** Whether `documents` are all that there will be. */
  readonly isAll: boolean;

  constructor(
    readonly repository: ContentRepository,
    readonly documents: readonly Document[],
  ) {
    this.isAll = repository.files !== undefined && !repository.settings.isWritable;
  }

  under(folder?: string): EntryGroup {
    const prefix = folder?.includes('$') ? '' : pathPrefixOf(folder);
    let group = this.#groups.get(prefix);
    if (!group) {
      const documents = this.documents.filter(({ path }) => path.startsWith(prefix));
      const where = prefix ? `under ${prefix}` : `in the repository "${this.repository.name}"`;
      this.#groups.set(prefix, (group = new EntryGroup(documents, this.isAll, `no entry ${where} has`)));
    }
    return group;
  }

  /** The entry at a path, in each of its languages. */
  at(path: string): EntryGroup | undefined {
    const documents = this.#byPage().get(this.#pageOf(path));
    return documents && new EntryGroup(documents, this.isAll, `${documents[0]?.stored.source.name} has no`);
  }

  /** `$content`, whose methods give the entries that their arguments choose. */
  readonly shape = once((): Shape => {
    const declared = providedType('TemplateRepository', (shape) => this.under().refine(shape));
    return withCalls(
      { ...declared, repository: this.repository },
      {
        find: ([query = UNKNOWN], judge) => [this.judgeQuery(query, judge).results()],
        list: ([folder], judge) => void this.judgeFolder(folder, judge),
        tree: ([folder], judge) => void this.judgeFolder(folder, judge),
        entry: ([path]) => {
          const text = onlyText(path);
          if (text === undefined || text.includes('$')) return this.isAll ? undefined : UNKNOWN;
          const entry = this.at(text)?.entry();
          return entry ? [entry] : UNKNOWN;
        },
      },
    );
  });

  judgeFolder(folder: Shapes | undefined, judge: Judge): void {
    const root = this.repository.files?.root;
    if (!root) return;
    for (const { text, place } of literalsIn(folder)) {
      const name = pathPrefixOf(text).slice(0, -1);
      const miss: Miss = {
        code: 'folder-not-found',
        message: `there is no folder ${root.nameOf(name)}`,
        name,
        known: () => new Set(this.documents.flatMap(({ path }) => foldersAbove(path))),
        sureness: this.isAll ? 'fixed' : 'partial',
        isTolerated: true,
      };
      judge(place, !name || root.hasFolder(name) ? undefined : miss);
    }
  }

  /** Judges the names in a query, and returns the entries that it chooses from. */
  judgeQuery(query: Shapes, judge: Judge): EntryGroup {
    const judgeKeys = (maps: Shapes, missOf: (key: string) => Miss | undefined): void => {
      // Only a map that is written out has a place of its own.
      for (const { members = [] } of maps.filter(({ place }) => place))
        for (const [key, { definedAt }] of members) judge(definedAt?.(), missOf(key));
    };
    judgeKeys(query, (key) => unknownIn('a query', key, QUERY_KEYS));
    const under = valueShapesAt(query, 'under');
    const sort = valueShapesAt(query, 'sort');
    const where = valueShapesAt(query, 'where');
    this.judgeFolder(under, judge);
    const group = this.under(onlyText(under));
    for (const { text, place } of literalsIn([...sort, ...itemShapesOf(sort)])) {
      const fields = text.split(',').map((field) => field.trim().replace(/^[-+]/, ''));
      judge(
        place,
        group.missingField(
          fields.filter((field) => !USUAL_ORDERS.includes(field)),
          'fixed',
        ),
      );
    }
    judgeKeys(where, (field) => group.missingField([field], 'optional'));
    for (const [field, { shapes }] of where.flatMap(({ members = [] }) => [...members]))
      judgeKeys(shapes(), (operator) => unknownIn(`the condition on "${field}"`, operator, OPERATORS));
    return group;
  }

  #pageOf(path: string): string {
    const page = pagePathOf(`/${path.replace(/^\//, '')}`);
    return this.repository.settings.locales.inName(page)?.path ?? page;
  }

  readonly #byPage = once(() => {
    const byPage = new Map<string, Document[]>();
    for (const document of this.documents) {
      const page = this.#pageOf(document.path);
      byPage.set(page, [...(byPage.get(page) ?? []), document]);
    }
    return byPage;
  });
}
