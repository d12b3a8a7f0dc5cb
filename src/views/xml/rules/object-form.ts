import type { Collector } from '../../../errors/collector.js';
import { Vocabulary } from '../../../xml/vocabulary.js';
import { placeOf, XmlElement } from '../../../xml/xml-element.js';
import type { Field } from '../../../forms/field.js';
import type { FormDefinition, ValidationResult } from '../../../forms/form-definition.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import { FIELD } from '../../../forms/form-rules.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import { parseEntry } from '../../../content/entries/front-matter.js';
import { untrimmedTextOf } from '../state/pairs.js';
import { isPlainName, scalarText, valuesNamed } from './data-nodes.js';
import { rulesError } from './vocabulary.js';
import type { PublishedObject } from './publishables.js';
import { isSecretName } from './secrets.js';
import { elementsAt } from './state-reading.js';

const fieldVocabulary = new Vocabulary(FIELD);

export function bodyOf({ document }: PublishedObject): string {
  if (!document) return '';
  const { source } = document.stored;
  return source.text.slice(parseEntry(source, document.kind).bodyStart);
}

/** The fields of an object whose template has `<Submit>`. */
export class ObjectForm {
  /** For each field's rule: the field's name in the entry, and its path in the state. */
  readonly fields = new Map<XmlElement, { name: string; path: string }>();
  readonly secretNames: string[];

  constructor(
    readonly rule: XmlElement,
    readonly submit: XmlElement,
    private readonly library: FormLibrary,
    collector: Collector,
  ) {
    this.#collect(rule, collector);
    if (this.fields.size === 0) throw rulesError(submit, 'the form has no fields');
    const { fields } = this.definitionFor({ kind: rule.name });
    for (const { element, type } of fields) {
      for (const problem of fieldVocabulary.problemsIn(element)) collector.report(problem);
      if (type === 'file') collector.report(rulesError(element, 'the state cannot carry a file'));
    }
    this.secretNames = fields.filter(({ isSecret }) => isSecret).map(({ name }) => name);
  }

  /** A password that is stored already may be left blank. */
  definitionFor(object: PublishedObject): FormDefinition {
    const elements = [...this.fields].map(([rule, { name }]) => {
      const isStored = object.id !== undefined && this.secretNames.includes(name);
      const isOptional = isStored || rule.name === 'Summary';
      const attributes = {
        ...(rule.name !== 'Property' && { label: rule.name }),
        ...(isOptional && { optional: 'true' }),
        ...rule.attributes,
        name,
      };
      return new XmlElement('element', attributes, rule.getChildren(), placeOf(rule));
    });
    return this.library.define(elements);
  }

  sentFor(name: string, state: XmlElement): string[] {
    const path = [...this.fields.values()].find((field) => field.name === name)?.path ?? '';
    const asProperties = elementsAt(state, `${this.rule.name}/Profile/Property`).filter(
      (property) => path.includes('/Profile/') && property.attribute('name') === name,
    );
    return [...elementsAt(state, path), ...asProperties].map(untrimmedTextOf);
  }

  isIn(state: XmlElement): boolean {
    return [...this.fields.values()].some(({ name }) => this.sentFor(name, state).length > 0);
  }

  /** Each field's rule, filled in with what was sent, or else with what is stored. */
  filledIn(
    object: PublishedObject,
    messages: FormMessages,
    sent?: { state: XmlElement; verdict: ValidationResult },
  ): Map<XmlElement, XmlElement> {
    const definition = this.definitionFor(object);
    const filled = new Map<XmlElement, XmlElement>();
    for (const [rule, { name, path }] of this.fields) {
      const field = definition.find(name) as Field;
      const stored = name === 'body' ? [bodyOf(object)] : valuesNamed(object.data, name).map(scalarText);
      const values = field.isSecret || isSecretName(name) ? [] : sent ? this.sentFor(name, sent.state) : stored;
      const error = sent?.verdict.errors.get(name);
      const attributes = {
        ...rule.attributes,
        field: path,
        label: field.label(messages),
        type: field.isSecret ? 'password' : field.type,
        ...(field.isRequired && { required: 'true' }),
        ...(error && { error }),
      };
      const options = [...field.options].map(([value, texts]) => {
        const about = {
          value,
          label: messages.pick(texts) || value,
          ...(values.includes(value) && { selected: 'true' }),
        };
        return new XmlElement('option', about);
      });
      filled.set(rule, new XmlElement(rule.name, attributes, [values.join(field.isMultiple ? '\n' : ''), ...options]));
    }
    return filled;
  }

  #collect(parent: XmlElement, collector: Collector): void {
    const kind = this.rule.name;
    const names = new Map([
      ['Name', kind === 'User' ? 'name' : 'title'],
      ['Summary', 'summary'],
      ['Contents', 'body'],
    ]);
    for (const child of parent.getChildren()) {
      const name = names.get(child.name);
      if (name) this.fields.set(child, { name, path: `${kind}/${child.name}` });
      if (child.name !== 'Profile') continue;
      for (const property of child.getChildren('Property')) {
        const name = property.attribute('name') ?? '';
        if (!isPlainName(name) || name === 'body')
          collector.report(
            rulesError(property, 'a field needs a "name" of letters, digits, - and _, other than "body"'),
          );
        this.fields.set(property, { name, path: `${kind}/Profile/${name}` });
      }
    }
  }
}
