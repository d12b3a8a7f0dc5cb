import { SiteError } from '../../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../../xml/xml-element.js';
import { folderOf } from '../../../content/queries/query.js';
import type { ContentRepository } from '../../../content/repository.js';
import { repositoryOrDefault } from '../../../content/repository-named.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { BuiltInObjects } from './built-in-objects.js';
import type { Publishables } from './publishables.js';
import type { Published, LookupScope } from './published.js';
import { BUILT_IN } from './rule-names.js';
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
    return { repository, folders: rules.map((one) => folderOf(one.attribute('folder'))) };
  }

  async find(rule: XmlElement, ancestors: readonly XmlElement[]): Promise<Published> {
    const kind = rule.name;
    if (kind === 'User') return this.builtIns.currentUser(this.#userRepositories(rule));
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
