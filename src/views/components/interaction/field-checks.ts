import { LRUCache } from 'lru-cache';
import type { Field } from '../../../forms/field.js';
import type { FormDefinition } from '../../../forms/form-definition.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import type { DroppedUpload, Upload } from '../../../forms/upload.js';
import { XmlElement } from '../../../xml/xml-element.js';
import type { Translator } from './translator.js';
import type { Rule } from './validator-list.js';

export interface FieldInput {
  readonly typed: string;
  readonly translator: Translator;
  readonly rules: readonly Rule[];
  readonly isSecret: boolean;
  readonly wording: FormMessages;
}

/** `rule` is the validator that failed. It is absent if the translator failed. */
export type Checked = { value: unknown } | { error: string; rule: Rule | undefined };

const LIMITS: Record<string, [type: string, end: string]> = {
  minLength: ['', 'min'],
  maxLength: ['', 'max'],
  min: ['number', 'min'],
  max: ['number', 'max'],
  minDate: ['date', 'min'],
  maxDate: ['date', 'max'],
};
const VALIDATOR_TYPES: Record<string, string> = { pattern: 'expression', shared: 'shared', rule: 'rule' };

/** Wraps one rule in its own form field, so that an error can be traced to its rule. */
function elementFor({ name, value }: Rule, fieldName: string, textType: string, valueType: string): XmlElement {
  const base = { name: fieldName, type: textType, optional: String(name !== 'required') };
  const [limitType, end] = LIMITS[name] ?? [];
  if (end) return new XmlElement('element', { ...base, type: limitType || textType, [end]: value });
  const type = VALIDATOR_TYPES[name];
  if (!type) return new XmlElement('element', { ...base, type: name === 'required' ? textType : name });
  const validator = new XmlElement('validator', { type }, [value]);
  return new XmlElement('element', { ...base, type: name === 'pattern' ? textType : valueType }, [validator]);
}

/** Parses and validates one field's input with the forms layer. */
export class FieldChecks {
  readonly #definitions = new LRUCache<string, FormDefinition>({ max: 500 });

  constructor(private readonly library: FormLibrary) {}

  async check(input: FieldInput): Promise<Checked> {
    const { typed, translator, rules, wording } = input;
    const definition = this.#definitionFor(input);
    const plain = translator.unformat(typed, wording.locale);
    const isText = (name: string): boolean => ['string', 'password'].includes(definition.find(name)?.type ?? '');
    const { values, errors } = await definition.check((name) => [isText(name) ? typed : plain], wording);
    for (const [index, { name }] of definition.fields.entries()) {
      const error = errors.get(name);
      if (error !== undefined) return { error, rule: rules[index - 1] };
    }
    return { value: values.get(definition.fields[0] as Field) ?? translator.empty };
  }

  /** `min` and `max` are sizes here, and `accept` is as in HTML. */
  async checkUpload(
    upload: Upload | DroppedUpload | undefined,
    accept: string | null,
    rules: readonly Rule[],
    wording: FormMessages,
  ): Promise<Checked> {
    const base = { name: 'value', type: 'file', optional: 'true' };
    const elementOf = (rule: Rule): XmlElement =>
      LIMITS[rule.name]
        ? new XmlElement('element', { ...base, [LIMITS[rule.name]?.[1] ?? '']: rule.value })
        : elementFor(rule, 'value', 'file', 'file');
    for (const rule of [undefined, ...rules]) {
      const element = rule ? elementOf(rule) : new XmlElement('element', accept ? { ...base, accept } : base);
      const { errors } = await this.library.define([element]).check(() => (upload ? [upload] : []), wording);
      const error = errors.get('value');
      if (error !== undefined) return { error, rule };
    }
    return { value: upload ?? null };
  }

  #definitionFor({ translator, rules, isSecret }: FieldInput): FormDefinition {
    const textType = isSecret ? 'password' : 'string';
    const type = translator.type === 'string' ? textType : translator.type;
    const key = JSON.stringify([type, textType, rules]);
    const known = this.#definitions.get(key);
    if (known) return known;
    const definition = this.library.define([
      new XmlElement('element', { name: 'value', type, optional: 'true' }),
      ...rules.map((rule, index) => elementFor(rule, `rule${index}`, textType, type)),
    ]);
    // A shared validator comes from a file, which may change.
    if (!rules.some(({ name }) => name === 'shared')) this.#definitions.set(key, definition);
    return definition;
  }
}

const TEXT_LIMITS: Record<string, string> = { minLength: 'minlength', maxLength: 'maxlength' };

/** The attribute for each rule that HTML's constraint validation has, by the kind of control. */
const ATTRIBUTES: Record<string, Record<string, string>> = {
  text: { ...TEXT_LIMITS, pattern: 'pattern' },
  password: { ...TEXT_LIMITS, pattern: 'pattern' },
  textarea: TEXT_LIMITS,
  date: { minDate: 'min', maxDate: 'max' },
};

/** The attributes that make the browser check these rules. `control` is an input's type, or an element's name. */
export function browserChecks(control: string, rules: readonly Rule[]): Record<string, string> {
  const attributes: Record<string, string> = {};
  for (const { name, value } of rules) {
    const attribute = ATTRIBUTES[control]?.[name];
    if (attribute) attributes[attribute] = value;
    else if (name === 'required') attributes.required = 'required';
    else if (control === 'text' && (name === 'email' || name === 'url')) attributes.type = name;
  }
  return attributes;
}
