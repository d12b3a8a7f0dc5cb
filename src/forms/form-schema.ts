import { domainToASCII } from 'node:url';
import type { Ajv, SchemaObject, ValidateFunction } from 'ajv';
import type { FormatsPlugin } from 'ajv-formats';
import { lazyPackage } from '../lazy/lazy-package.js';
import { javaPattern } from '../java/regex/pattern.js';
import { isAccepted } from './accept.js';
import { clockText } from './field-text.js';
import { inPlainDigits } from './read-number.js';
import type { Field } from './field.js';
import type { ParsedField } from './read-field.js';
import { Upload } from './upload.js';
import type { Validator } from './validators.js';
import { FileSize, ValidationMessage } from './form-messages.js';

const fullAjv = lazyPackage<typeof Ajv>('ajv');
const ajvFormats = lazyPackage<FormatsPlugin>('ajv-formats');
/** `domainToASCII` parses a URL's host, so it would also decode `%41`, stop at a slash and drop invisible characters. */
const INTERNATIONAL_DOMAIN = /^[\p{L}\p{M}\p{Nd}.·・-]{1,253}$/u;

/** The domain may be international (RFC 5890). The local part is ASCII, as in HTML's `type="email"`. */
export function isEmailAddress(text: string): boolean {
  const asciiAddress = ajvFormats().get('email') as RegExp;
  if (asciiAddress.test(text)) return true;
  const start = text.lastIndexOf('@') + 1;
  const domain = text.slice(start);
  return INTERNATIONAL_DOMAIN.test(domain) && asciiAddress.test(text.slice(0, start) + domainToASCII(domain));
}

/** No country's rules: digits, the signs that people put between them, and perhaps an extension. */
function isPhoneNumber(text: string): boolean {
  const [, number = ''] =
    /^\(?\+?([\d ()./\p{Pd}−ー]{3,40})(?:,? ?(?:x|ext\.?|#) ?\d{1,8})?$/iu.exec(
      inPlainDigits(text).normalize('NFKC'),
    ) ?? [];
  return /^\d{3,17}$/.test(number.replace(/\D/g, ''));
}

/** What to report when a schema keyword fails. */
export type Violation = ValidationMessage | Validator;

/** A schema keyword, the part of the field's data it applies to, and what to report if it fails. */
type Constraint = [on: 'values' | 'value' | 'texts' | 'text' | 'file', schema: SchemaObject, violation: Violation];

function newAjv(): Ajv {
  const formats = {
    email: isEmailAddress,
    tel: isPhoneNumber,
    url: (text: string) => /^https?:\/\/[^\s/\\]\S*$/i.test(text) && URL.canParse(text),
  };
  const code = {
    regExp: Object.assign((pattern: string) => javaPattern(pattern), { code: 'javaPattern' }),
    optimize: false,
  };
  const ajv = new (fullAjv())({
    allErrors: true,
    $data: true,
    meta: false,
    validateSchema: false,
    strict: false,
    formats,
    code,
  });
  return ajv.addKeyword({ keyword: 'accept', validate: isAccepted, errors: false });
}

function limitOf({ type, isMultiple }: Field, end: 'min' | 'max', limit: number): Constraint[] {
  const bound = { [`${end}imum`]: limit };
  switch (type) {
    case 'integer':
    case 'number':
      return [['value', bound, new ValidationMessage(`number.${end}`, limit)]];
    case 'date':
    case 'time':
    case 'datetime': {
      const shown = clockText(type, new Date(limit)).replace('T', ' ');
      return [['value', bound, new ValidationMessage(`${type === 'date' ? type : 'time'}.${end}`, shown)]];
    }
    case 'file':
      return [['value', bound, new ValidationMessage(`file.${end}`, new FileSize(limit))]];
    case 'choice': {
      const count = { anyOf: [{ maxItems: 0 }, { [`${end}Items`]: limit }] };
      return isMultiple ? [['values', count, new ValidationMessage(`choice.${end}`, limit)]] : [];
    }
    default:
      return [['value', { [`${end}Length`]: limit }, new ValidationMessage(`length.${end}`, limit)]];
  }
}

/** Ordered by priority, since only a field's first violation is reported. */
function constraintsOf(field: Field, fields: readonly Field[]): Constraint[] {
  const { type, min, max } = field;
  const accept = field.element.attribute('accept');
  const all: Constraint[] = [];
  if (field.isRequired) all.push(['values', { minItems: 1 }, new ValidationMessage('required')]);
  if (field.isRequired && type === 'boolean')
    all.push(['value', { const: true }, new ValidationMessage('boolean.required')]);
  if (!field.isMultiple) all.push(['values', { maxItems: 1 }, new ValidationMessage('single')]);
  if (type === 'integer') all.push(['value', { type }, new ValidationMessage(type)]);
  if (type === 'email' || type === 'url' || type === 'tel')
    all.push(['value', { format: type }, new ValidationMessage(type)]);
  if (type === 'choice') all.push(['value', { enum: [...field.options.keys()] }, new ValidationMessage(type)]);
  if (accept) all.push(['file', { accept }, new ValidationMessage('file.type', accept)]);
  if (min !== undefined) all.push(...limitOf(field, 'min', min));
  if (max !== undefined) all.push(...limitOf(field, 'max', max));
  for (const validator of field.validators) {
    if (validator.kind === 'expression') all.push(['text', { pattern: validator.subject }, validator]);
    if (validator.kind === 'equals') {
      const other = fields.findIndex(({ name }) => name === validator.subject);
      all.push(['texts', { const: { $data: `/${other}/texts` } }, validator]);
    }
  }
  return all;
}

const dataOf = ({ values, measures, texts }: ParsedField): object => ({
  values: measures,
  texts,
  files: values.filter((value) => value instanceof Upload),
});

/** A form's fields as one Ajv schema, over a list that has each field's values and texts. */
export class FormSchema {
  readonly #constraints: Constraint[][];
  readonly #validate: ValidateFunction;

  constructor(fields: readonly Field[]) {
    this.#constraints = fields.map((field) => constraintsOf(field, fields));
    const place = ([on, schema]: Constraint): SchemaObject => ({
      properties: on.endsWith('s') ? { [on]: schema } : { [`${on}s`]: { items: schema } },
    });
    // A separate Ajv instance, because Ajv caches every compiled schema and edited forms would leak.
    this.#validate = newAjv().compile({ items: this.#constraints.map((all) => ({ allOf: all.map(place) })) });
  }

  /** The first violation of each field. */
  violationsIn(parsedFields: readonly ParsedField[]): (Violation | undefined)[] {
    const errors = this.#validate(parsedFields.map(dataOf)) ? [] : (this.#validate.errors ?? []);
    const failed = new Set(errors.map(({ schemaPath }) => /^#\/items\/\d+\/allOf\/\d+/.exec(schemaPath)?.[0]));
    return this.#constraints.map(
      (all, field) => all.find((_constraint, index) => failed.has(`#/items/${field}/allOf/${index}`))?.[2],
    );
  }
}
