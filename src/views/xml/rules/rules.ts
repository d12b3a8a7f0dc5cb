import type { Collector } from '../../../errors/collector.js';
import { segmentsOf } from '../../../urls/paths.js';
import { didYouMean } from '../../../errors/suggest.js';
import { COUNT, FLAG, required, TEXT, type ElementRule } from '../../../xml/element-rule.js';
import { Vocabulary } from '../../../xml/vocabulary.js';
import { XmlElement, placeOf } from '../../../xml/xml-element.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { ContentRepository } from '../../../content/repository.js';
import { UNREADABLE } from './expansion.js';
import { ObjectForm } from './object-form.js';
import { BUILT_IN, LIST_SOURCES, rulesError } from './vocabulary.js';
import { idInRules } from './state-reading.js';

const WHERE = { repository: TEXT, folder: TEXT };
const PROPERTY: ElementRule = { text: TEXT, attributes: { name: required(TEXT), from: TEXT }, repeats: true };
const OBJECT = new Vocabulary({ attributes: { ...WHERE, id: TEXT, name: TEXT } });
const LIST = new Vocabulary({ attributes: { ...WHERE, sort: TEXT, limit: COUNT, name: TEXT, id: TEXT } });
const SUBMIT = new Vocabulary({ text: TEXT, attributes: { ...WHERE, redirect: TEXT, edit: FLAG, label: TEXT } });
const SEARCH = new Vocabulary({ attributes: { ...WHERE, under: TEXT, label: TEXT } });
const MATCH = new Vocabulary({ attributes: { ...WHERE, under: TEXT }, children: { Property: PROPERTY } });

const startTagOf = (rule: XmlElement): XmlElement => new XmlElement(rule.name, rule.attributes, [], placeOf(rule));

const isIncomplete = (rule: XmlElement): boolean => rule === UNREADABLE || rule.getChildren().some(isIncomplete);

export interface RuleSettings {
  readonly objectNames: readonly string[];
  readonly repositories: ReadonlyMap<string, ContentRepository>;
  readonly library: FormLibrary;
}

/** A page's expanded rules. All are validated up front, so that errors do not depend on the request. */
export class Rules {
  readonly forms = new Map<XmlElement, ObjectForm>();
  /** The lists that have a limit, each paged by the state's `List` at the same position. */
  readonly pagedLists: XmlElement[] = [];
  /** The objects that are not in lists. */
  readonly objects: XmlElement[] = [];
  readonly secretFields = new Set<string>();

  constructor(
    readonly root: XmlElement,
    private readonly settings: RuleSettings,
    private readonly collector: Collector,
  ) {
    this.#checkPlaces(root);
    for (const rule of root.getChildren()) this.#check(rule, false, false);
  }

  #report(rule: XmlElement, message: string, hint?: string): void {
    this.collector.report(rulesError(rule, message, hint));
  }

  #validate(vocabulary: Vocabulary, rule: XmlElement): void {
    const checked = isIncomplete(rule) ? startTagOf(rule) : rule;
    for (const problem of vocabulary.problemsIn(checked)) this.collector.report(problem);
  }

  #check(rule: XmlElement, isInList: boolean, isInSection: boolean): void {
    if (rule.name === 'List') return this.#checkList(rule, isInSection);
    if (rule.name === 'Submit') return this.#report(rule, '<Submit> belongs directly inside a <Document> or a <User>');
    if (rule.name === 'Match') return this.#report(rule, '<Match> belongs directly inside a <List>');
    if (rule.name === 'Search') return this.#checkSearch(rule);
    const { objectNames } = this.settings;
    const isObject = objectNames.includes(rule.name);
    if (isObject) this.#checkObject(rule, isInList);
    const children = rule.getChildren();
    if (rule.name === 'Template' && !this.#publishesSomething(rule) && !isIncomplete(rule)) {
      const hint = didYouMean(children[0]?.name ?? '', objectNames) || `The objects are ${objectNames.join(', ')}.`;
      return this.#report(children[0] ?? rule, 'the template has no object to publish', hint);
    }
    for (const child of children) {
      if (!isObject || child.name !== 'Submit') this.#check(child, isInList, isInSection || rule.name === 'Section');
    }
  }

  #publishesSomething(rule: XmlElement): boolean {
    const isPublished = ({ name }: XmlElement): boolean =>
      name === 'List' || name === 'Search' || this.settings.objectNames.includes(name);
    return rule.getChildren().some((child) => isPublished(child) || this.#publishesSomething(child));
  }

  #checkObject(rule: XmlElement, isInList: boolean): void {
    if (BUILT_IN.includes(rule.name)) this.#validate(OBJECT, startTagOf(rule));
    this.#checkPlaces(rule);
    if (rule.name === 'User' && idInRules(rule)) this.#report(rule, '<User> is the current user, so it takes no id');
    if (!isInList) this.objects.push(rule);
    const [submit, ...others] = rule.getChildren('Submit');
    if (!submit) return;
    for (const other of others) this.#report(other, 'an object takes one <Submit>');
    if (isInList) return this.#report(submit, 'an item of a list cannot be a form');
    if (rule.name !== 'Document' && rule.name !== 'User') return this.#report(submit, `<${rule.name}> cannot be saved`);
    this.#validate(SUBMIT, submit);
    this.#checkPlaces(submit);
    if (isIncomplete(rule)) return;
    const form = this.collector.attempt(() => new ObjectForm(rule, submit, this.settings.library, this.collector));
    if (!form) return;
    this.forms.set(rule, form);
    for (const name of form.secretNames) this.secretFields.add(name.toLowerCase());
  }

  #checkList(list: XmlElement, isInSection: boolean): void {
    this.#validate(LIST, startTagOf(list));
    this.#checkPlaces(list);
    if (list.attribute('limit')) this.pagedLists.push(list);
    const sources = list.getChildren().filter(({ name }) => LIST_SOURCES.includes(name));
    const [source, second] = sources;
    const isComplete = !list.nodes.includes(UNREADABLE);
    if (second || (!source && !isInSection && isComplete))
      this.#report(second ?? list, 'a list takes one <Section>, <Search> or <Match>');
    if (!list.getChild('Template') && isComplete) this.#report(list, 'a list needs a <Template> for its items');
    if (source) this.#checkPlaces(source);
    if (source?.name === 'Section') this.#validate(OBJECT, startTagOf(source));
    if (source?.name === 'Search') this.#validate(SEARCH, source);
    if (source?.name === 'Match') this.#checkMatch(source);
    for (const child of list.getChildren()) if (!sources.includes(child)) this.#check(child, true, isInSection);
  }

  #checkSearch(search: XmlElement): void {
    this.#validate(SEARCH, search);
    this.#checkPlaces(search);
  }

  #checkMatch(match: XmlElement): void {
    this.#validate(MATCH, match);
    for (const property of match.getChildren('Property')) {
      const from = property.attribute('from');
      if (!from === !property.text) this.#report(property, 'a property to match takes either a value or "from"');
      if (from && !this.settings.objectNames.includes(from))
        this.#report(property, `"${from}" is not an object`, didYouMean(from, this.settings.objectNames));
    }
  }

  #checkPlaces(rule: XmlElement): void {
    const { repositories } = this.settings;
    const name = rule.attribute('repository');
    if (name !== undefined && !repositories.has(name))
      this.#report(rule, `there is no repository "${name}"`, didYouMean(name, repositories.keys()));
    for (const attribute of ['folder', 'under']) {
      if (!segmentsOf(rule.attribute(attribute) ?? ''))
        this.#report(rule, `"${attribute}" leads out of the repository`);
    }
  }
}
