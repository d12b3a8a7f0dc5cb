import { SiteError } from '../../../errors/site-error.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import { placeOf, XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { ListItems, type Item, type ObjectFinder } from './object-finder.js';
import type { ObjectForm } from './object-form.js';
import { partOf } from './object-parts.js';
import type { PublishedObject } from './publishables.js';
import { LIST_SOURCES } from './vocabulary.js';
import type { Rules } from './rules.js';
import { checkMaySave, save, type Submission } from './saving.js';
import { withoutSecrets } from './secrets.js';
import { elementsAt, idInRules, idInState } from './state-reading.js';

const MAX_ELEMENTS = 200_000;
const MAX_CHARACTERS = 16_000_000;

/** Stops an output document as it grows past its limits. */
class OutputBudget {
  readonly #counted = new WeakSet<XmlElement>();
  #elements = 0;
  #characters = 0;

  /** Counts a rule's output, skipping the elements that its inner rules have counted. */
  spend(nodes: XmlNode[], rule: XmlElement): XmlNode[] {
    for (const node of nodes) this.#count(node);
    for (const node of nodes) if (typeof node !== 'string') this.#counted.add(node);
    if (this.#elements <= MAX_ELEMENTS && this.#characters <= MAX_CHARACTERS) return nodes;
    throw new SiteError(
      'output-too-large',
      `the output passes ${MAX_ELEMENTS} elements or ${MAX_CHARACTERS} characters`,
      {
        place: placeOf(rule),
        hint: 'Give the lists a "limit".',
      },
    );
  }

  #count(node: XmlNode): void {
    if (typeof node === 'string') this.#characters += node.length;
    else if (!this.#counted.has(node)) {
      this.#elements++;
      for (const value of Object.values(node.attributes)) this.#characters += value.length;
      for (const child of node.nodes) this.#count(child);
    }
  }
}

const UNPAGED_LIMIT = 1000;
const SEARCH_FIELD = 'Search/Query';

/** The position in the rules while they are evaluated. */
interface Scope {
  /** The enclosing object and list rules, innermost first, and then the root. */
  readonly ancestors: readonly XmlElement[];
  readonly objects: readonly PublishedObject[];
  /** The current list item. It is set until the template's object rule consumes it. */
  readonly item?: PublishedObject;
  readonly fields?: ReadonlyMap<XmlElement, XmlElement>;
}

export interface PublicationContext {
  readonly state: XmlElement;
  readonly exchange: Exchange;
  readonly finder: ObjectFinder;
  readonly objectNames: readonly string[];
  messages(): FormMessages;
  /** Makes a double click run `submit` once. */
  submitOnce(submit: () => Promise<void>): Promise<void>;
}

const holds = (rule: XmlElement, kind: string, objectNames: readonly string[]): boolean =>
  rule
    .getChildren()
    .some(
      (child) =>
        child.name === kind || (![...objectNames, 'List'].includes(child.name) && holds(child, kind, objectNames)),
    );

/** Evaluates a page's rules for one request. */
export class Publication {
  readonly #budget = new OutputBudget();
  #submission: Submission | undefined;

  constructor(
    private readonly rules: Rules,
    private readonly context: PublicationContext,
  ) {}

  /** Nothing is saved until the whole page has been made. */
  async run(): Promise<XmlElement> {
    const { root, secretFields } = this.rules;
    const { state, exchange } = this.context;
    const nodes = await this.#fillAll(root.nodes, { ancestors: [root], objects: [] });
    const submission = this.#submission;
    if (submission?.verdict.errors.size) exchange.status = 422;
    else if (submission) await this.context.submitOnce(() => save(submission, exchange));
    return new XmlElement(root.name, root.attributes, [...nodes, withoutSecrets(state, secretFields)]);
  }

  async #fillAll(nodes: readonly XmlNode[], scope: Scope): Promise<XmlNode[]> {
    const filled: XmlNode[][] = [];
    for (const node of nodes)
      filled.push(typeof node === 'string' ? [node] : this.#budget.spend(await this.#fill(node, scope), node));
    return filled.flat();
  }

  async #fill(rule: XmlElement, scope: Scope): Promise<XmlNode[]> {
    if (rule.name === 'List') return [await this.#list(rule, scope)];
    if (rule.name === 'Search') return [this.#searchForm(rule)];
    if (this.context.objectNames.includes(rule.name)) {
      if (scope.item && scope.item.kind !== rule.name) return [];
      return [await this.#object(rule, scope.item ?? (await this.#objectFor(rule, scope)), scope)];
    }
    const field = scope.fields?.get(rule);
    if (field) return [field];
    const [object] = scope.objects;
    const hasFields = rule.getChildren().some((child) => scope.fields?.has(child));
    const part = object && !scope.item && !hasFields ? await partOf(object, rule) : undefined;
    return part ?? [new XmlElement(rule.name, rule.attributes, await this.#fillAll(rule.nodes, scope))];
  }

  /** A rule with no id, inside an object of its kind, means that object. */
  async #objectFor(rule: XmlElement, { ancestors, objects }: Scope): Promise<PublishedObject> {
    const outer =
      idInRules(rule) || this.rules.forms.has(rule) ? undefined : objects.find(({ kind }) => kind === rule.name);
    return outer ?? this.context.finder.find(rule, ancestors);
  }

  async #object(rule: XmlElement, object: PublishedObject, scope: Scope): Promise<XmlElement> {
    const form = this.rules.forms.get(rule);
    const fields = form && (await this.#fieldsOf(form, object, scope));
    const inner = { ancestors: [rule, ...scope.ancestors], objects: [object, ...scope.objects], fields };
    const { id, url } = object;
    const attributes = {
      ...rule.attributes,
      ...(id === undefined ? { new: 'true' } : id && { id }),
      ...(url && { url }),
    };
    return new XmlElement(rule.name, attributes, await this.#fillAll(rule.nodes, inner));
  }

  async #fieldsOf(
    form: ObjectForm,
    object: PublishedObject,
    { ancestors }: Scope,
  ): Promise<Map<XmlElement, XmlElement>> {
    const { state, finder } = this.context;
    const messages = this.context.messages();
    if (!this.#isSubmitted(form)) return form.filledIn(object, messages);
    const { repository } = finder.lookupScopeFor(
      form.submit.attribute('repository') ? form.submit : form.rule,
      ancestors,
    );
    const target = object.kind === 'User' ? (object.repository ?? repository) : repository;
    checkMaySave(form, object, target);
    const verdict = await form.definitionFor(object).check((name) => form.sentFor(name, state), messages);
    this.#submission = { form, object, repository: target, verdict };
    return form.filledIn(object, messages, { state, verdict });
  }

  /** Unticked boxes send nothing, so a page's only form also accepts a POST that has no unrelated fields. */
  #isSubmitted(form: ObjectForm): boolean {
    const { state, exchange } = this.context;
    if (exchange.koa.method !== 'POST' || this.#submission) return false;
    const expected = ['page', 'referer', form.rule.name.toLowerCase()];
    const isAboutNothingElse = state.getChildren().every(({ name }) => expected.includes(name.toLowerCase()));
    return form.isIn(state) || (this.rules.forms.size === 1 && isAboutNothingElse);
  }

  async #list(list: XmlElement, outer: Scope): Promise<XmlElement> {
    const { state, objectNames } = this.context;
    const scope = { ancestors: [list, ...outer.ancestors], objects: outer.objects };
    const source = list.getChildren().find(({ name }) => LIST_SOURCES.includes(name));
    const templates = list.getChildren('Template');
    const templateFor = ({ kind }: Item): XmlElement | undefined =>
      templates.find((one) => holds(one, kind, objectNames));
    const [maker, found] = await this.#itemsOf(list, source ?? new XmlElement('Section'), scope);
    const items = found.filter(templateFor);
    const limit = Number(list.attribute('limit') ?? UNPAGED_LIMIT);
    const position = this.rules.pagedLists.indexOf(list);
    const asked = elementsAt(state, 'List')[position]?.attribute('page') ?? '';
    const page = /^0*[1-9]\d{0,8}$/.test(asked) ? Number(asked) : 1;
    const others = list.getChildren().filter((child) => child !== source && child.name !== 'Template');
    const nodes = [
      ...(source?.name === 'Search' ? [this.#searchForm(source)] : []),
      ...(await this.#fillAll(others, scope)),
    ];
    for (const item of items.slice((page - 1) * limit, page * limit)) {
      const object = await maker.objectFor(item);
      if (object) nodes.push(...(await this.#fillAll([templateFor(item) as XmlElement], { ...scope, item: object })));
    }
    const paging = {
      total: String(items.length),
      page: String(page),
      pages: String(Math.max(1, Math.ceil(items.length / limit))),
      ...(position >= 0 && { 'page-field': position === 0 ? 'List/@page' : `List[${position + 1}]/@page` }),
    };
    return new XmlElement('List', { ...list.attributes, ...paging }, nodes);
  }

  async #itemsOf(list: XmlElement, source: XmlElement, scope: Scope): Promise<[ListItems, Item[]]> {
    const { finder } = this.context;
    const lookup = finder.lookupScopeFor(source, scope.ancestors);
    const makerFor = (dependsOnState: boolean, repository = lookup.repository): ListItems =>
      new ListItems(
        finder.builtIns,
        { repository, folders: dependsOnState ? lookup.folders : [] },
        list.attribute('sort'),
      );
    if (source.name === 'Section') {
      const { path, repository, isChosen = false } = await this.#objectFor(source, scope);
      const maker = makerFor(isChosen, repository);
      return [maker, path === undefined ? [] : await maker.childrenOf(path)];
    }
    const isFixed = source.name === 'Match' && source.getChildren().every((property) => !property.attribute('from'));
    const maker = makerFor(!isFixed);
    if (source.name === 'Search') return [maker, await maker.found(this.#query, source.attribute('under'))];
    return [maker, await maker.matching(source, (name) => this.#objectNamed(name, scope))];
  }

  /** Resolves `from`: the enclosing object of that kind, else the page's rule for it, else the one in the state. */
  async #objectNamed(name: string, scope: Scope): Promise<PublishedObject> {
    const { state, finder } = this.context;
    const rules = this.rules.objects.filter((rule) => rule.name === name);
    const own = rules.find((rule) => !idInRules(rule)) ?? (idInState(state, name) ? undefined : rules[0]);
    return (
      scope.objects.find(({ kind }) => kind === name) ??
      finder.find(own ?? new XmlElement(name), own ? [this.rules.root] : scope.ancestors)
    );
  }

  get #query(): string {
    return elementsAt(this.context.state, SEARCH_FIELD)[0]?.text ?? '';
  }

  #searchForm(search: XmlElement): XmlElement {
    return new XmlElement('Search', { field: SEARCH_FIELD, label: 'Search', ...search.attributes }, [this.#query]);
  }
}
