import { SiteError } from '../errors/site-error.js';
import { isTrue, placeOf, type XmlElement } from '../xml/xml-element.js';
import { FIELD_TYPES } from './form-rules.js';
import { readDate } from './read-date.js';
import { readDateTime, readTime } from './read-time.js';
import { readValidators, type SharedValidators, type Validator } from './validators.js';
import type { FormMessages } from './form-messages.js';

export type FieldType = (typeof FIELD_TYPES)[number];

export const SAYS_PASSWORD = /pass[-_]?(word|wd|phrase)|pwd|^pass\d?$/i;
const MAY_BE_SECRET: FieldType[] = ['string', 'integer', 'number'];
const UNITS = ['', 'k', 'm', 'g'];

/** One field, from an element with the attributes and children of a form's `<element>`. */
export class Field {
  readonly name: string;
  readonly type: FieldType;
  readonly isRequired: boolean;
  readonly isMultiple: boolean;
  /** A password: never redisplayed, and not trimmed. */
  readonly isSecret: boolean;
  /** A length, a value, a count of choices, a number of bytes, or what a calendar and a clock show, in milliseconds. */
  readonly min: number | undefined;
  readonly max: number | undefined;
  /** The `<option>` elements by value: one for each language. */
  readonly options = new Map<string, XmlElement[]>();
  readonly validators: Validator[];

  constructor(
    readonly element: XmlElement,
    shared: SharedValidators = () => new Map(),
  ) {
    this.name = element.attribute('name') ?? '';
    for (const option of element.getChildren('option')) {
      const value = option.attribute('value') ?? option.text;
      this.options.set(value, [...(this.options.get(value) ?? []), option]);
    }
    this.type = this.#readType();
    const optional = element.attribute('optional');
    this.isRequired = optional ? !isTrue(optional) : this.type !== 'boolean';
    this.isMultiple = isTrue(element.attribute('multiple')) && this.type !== 'boolean';
    this.isSecret = this.type === 'password' || (MAY_BE_SECRET.includes(this.type) && SAYS_PASSWORD.test(this.name));
    this.min = this.#readLimit('min');
    this.max = this.#readLimit('max');
    if ((this.min ?? -Infinity) > (this.max ?? Infinity)) throw this.#mistake('min', 'is above its "max"');
    this.validators = element.getChildren('validator').flatMap((validator) => readValidators(validator, shared));
    const other = element.attribute('equals');
    if (other) this.validators.push({ kind: 'equals', subject: other, element, errors: element.getChildren('error') });
  }

  label(wording: FormMessages): string {
    const words = this.name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/[._-]+/g, ' ');
    const plain = this.element.attribute('label') || words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
    return wording.pick(this.element.getChildren('label')) ?? plain;
  }

  message(wording: FormMessages): string | undefined {
    const messages = this.element.getChildren('message');
    return wording.pick(messages, messages[0]?.text);
  }

  #readType(): FieldType {
    const written = this.element.attribute('type')?.toLowerCase() || (this.options.size > 0 ? 'choice' : 'string');
    const type = FIELD_TYPES.find((known) => known === written);
    if (!type) throw this.#mistake('type', `must be one of ${FIELD_TYPES.join(', ')}`);
    if (type === 'choice' && this.options.size === 0) throw this.#mistake('type', 'is choice, but it has no <option>');
    if (type !== 'choice' && this.options.size > 0) throw this.#mistake('type', 'must be choice, as it has options');
    return type;
  }

  #readLimit(name: 'min' | 'max'): number | undefined {
    const text = this.element.attribute(name);
    if (!text) return undefined;
    if (this.type === 'boolean') throw this.#mistake(name, 'has no meaning for a boolean');
    if (this.type === 'date') {
      const day = /^\d{4}-/.test(text) && readDate(text, 'en');
      if (day instanceof Date) return day.getTime();
      throw this.#mistake(name, 'must be a date such as 2030-12-31');
    }
    if (this.type === 'time') {
      const time = readTime(text, 'en');
      if (time !== undefined) return time;
      throw this.#mistake(name, 'must be a time such as 14:30');
    }
    if (this.type === 'datetime') {
      const clock = /^\d{4}-\d\d-\d\d[T ][\d:.]+$/.test(text) && readDateTime(text, 'en', 'UTC');
      if (clock instanceof Date) return clock.getTime();
      throw this.#mistake(name, 'must be a date and a time such as 2030-12-31T14:30');
    }
    if (this.type === 'file') {
      const [, size, unit = ''] = /^(\d+(?:\.\d+)?) ?([kmg]?)(?:i?b)?$/.exec(text.toLowerCase()) ?? [];
      if (size) return Math.floor(Number(size) * 1024 ** UNITS.indexOf(unit));
      throw this.#mistake(name, 'must be a size such as 50000 or 2MB');
    }
    const isValue = this.type === 'number' || this.type === 'integer';
    if ((isValue ? /^-?\d*\.?\d+$/ : /^\d+$/).test(text)) return Number(text);
    throw this.#mistake(name, isValue ? 'must be a number' : 'must be a whole number');
  }

  #mistake(attribute: string, problem: string): SiteError {
    return new SiteError('invalid-value', `"${attribute}" of the field "${this.name}" ${problem}`, {
      place: placeOf(this.element, attribute),
    });
  }
}
