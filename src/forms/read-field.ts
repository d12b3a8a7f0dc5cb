import { FLAG_WORDS, isTrue } from '../xml/xml-element.js';
import type { Field } from './field.js';
import { readDate } from './read-date.js';
import { readNumber } from './read-number.js';
import { Upload } from './upload.js';
import { ValidationMessage } from './form-messages.js';

/** What was sent for one field, converted but not yet validated. */
export interface ParsedField {
  readonly values: unknown[];
  /** What patterns match and `equals` compares. */
  readonly texts: string[];
  readonly complaint: ValidationMessage | undefined;
}

const isScalar = (sent: unknown): sent is string | number | boolean =>
  typeof sent === 'string' || typeof sent === 'number' || typeof sent === 'boolean';

export const textsIn = (sent: readonly unknown[]): string[] => sent.filter(isScalar).map(String);

function convert({ type }: Field, sent: unknown, locale: string): unknown {
  if (type === 'file') return sent instanceof Upload ? sent : new ValidationMessage('file');
  if (!isScalar(sent)) return new ValidationMessage('invalid');
  const text = String(sent);
  switch (type) {
    case 'integer':
    case 'number':
      if (typeof sent !== 'number') return readNumber(text, locale, type);
      return Math.abs(sent) > Number.MAX_SAFE_INTEGER ? new ValidationMessage('number.digits') : sent;
    case 'boolean':
      return FLAG_WORDS.includes(text.toLowerCase()) ? isTrue(text) : new ValidationMessage('boolean');
    case 'date':
      return readDate(text, locale);
    default:
      return text;
  }
}

/** `sent` holds texts, uploads or JSON values. Blank ones count as absent. */
export function readField(field: Field, sent: readonly unknown[], locale: string): ParsedField {
  // Browsers count a line break as one character and send it as two.
  const tidy = (text: string): string => (field.isSecret ? text : text.trim().replaceAll('\r\n', '\n'));
  const present = sent
    .map((one) => (typeof one === 'string' ? tidy(one) : one))
    .filter((one) => one !== '' && one !== null && one !== undefined);
  const given = field.isMultiple && field.type !== 'choice' ? present : [...new Set(present)];
  const values = given.map((one) => convert(field, one, locale));
  const complaint = values.find((value) => value instanceof ValidationMessage);
  return {
    // A hidden "false" is often sent beside a checkbox.
    values: field.type === 'boolean' ? [values.includes(true)] : values,
    texts: given.map((one) => (one instanceof Upload ? one.name : (textsIn([one])[0] ?? ''))),
    complaint,
  };
}

/** The typed value: a list for a multiple field, and null for a single one that was left empty. */
export const valueOf = (field: Field, { values }: ParsedField): unknown =>
  field.isMultiple ? values : (values[0] ?? null);
