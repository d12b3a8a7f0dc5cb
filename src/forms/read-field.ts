import { wallClockOf } from '../java/formats/time-zones.js';
import { FLAG_WORDS, isTrue } from '../xml/xml-element.js';
import type { Field } from './field.js';
import { readDate } from './read-date.js';
import { readNumber } from './read-number.js';
import { readDateTime, readTime, timeText } from './read-time.js';
import { DroppedUpload, Upload } from './upload.js';
import { FileSize, ValidationMessage, type FormMessages } from './form-messages.js';

/** What was sent for one field, converted but not yet validated. */
export interface ParsedField {
  readonly values: unknown[];
  /** The values as `min` and `max` see them. */
  readonly measures: unknown[];
  /** What patterns match and `equals` compares. */
  readonly texts: string[];
  readonly complaint: ValidationMessage | undefined;
}

const isScalar = (sent: unknown): sent is string | number | boolean =>
  typeof sent === 'string' || typeof sent === 'number' || typeof sent === 'boolean';

export const sentTextsIn = (sent: readonly unknown[]): string[] => sent.filter(isScalar).map(String);

function whyDropped({ size, exceededLimit }: DroppedUpload, { max = Infinity }: Field): ValidationMessage {
  const limit = size > max ? Math.min(max, exceededLimit ?? max) : exceededLimit;
  return limit === undefined
    ? new ValidationMessage('file.again')
    : new ValidationMessage('file.max', new FileSize(limit));
}

function convert(field: Field, sent: unknown, { locale, timeZone }: FormMessages): unknown {
  const { type } = field;
  if (sent instanceof DroppedUpload) return whyDropped(sent, field);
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
    case 'time': {
      const time = readTime(text, locale);
      return time === undefined ? new ValidationMessage('time') : timeText(new Date(time));
    }
    case 'datetime':
      return readDateTime(text, locale, timeZone);
    default:
      return text;
  }
}

function measure({ type }: Field, value: unknown, { timeZone }: FormMessages): unknown {
  if (value instanceof Upload) return value.size;
  if (value instanceof Date) return wallClockOf(value, timeZone).getTime();
  return type === 'time' && typeof value === 'string' ? readTime(value, 'en') : value;
}

/** `sent` holds texts, uploads or JSON values. Blank ones count as absent. */
export function readField(field: Field, sent: readonly unknown[], wording: FormMessages): ParsedField {
  // Browsers count a line break as one character and send it as two.
  const tidy = (text: string): string =>
    field.isSecret ? text : (field.type === 'hidden' ? text : text.trim()).replaceAll('\r\n', '\n');
  const present = sent
    .map((one) => (typeof one === 'string' ? tidy(one) : one))
    .filter((one) => one !== '' && one !== null && one !== undefined);
  const given = field.isMultiple && field.type !== 'choice' ? present : [...new Set(present)];
  const converted = given.map((one) => convert(field, one, wording));
  const complaints = converted.filter((value) => value instanceof ValidationMessage);
  // A hidden "false" is often sent beside a checkbox.
  const values = field.type === 'boolean' ? [converted.includes(true)] : converted;
  return {
    values,
    measures: values.map((value) => measure(field, value, wording)),
    texts: given.map((one) => (one instanceof Upload ? one.name : (sentTextsIn([one])[0] ?? ''))),
    complaint: complaints.find(({ key }) => key !== 'file.again') ?? complaints[0],
  };
}

/** The typed value: a list for a multiple field, and null for a single one that was left empty. */
export const valueOf = (field: Field, { values }: ParsedField): unknown =>
  field.isMultiple ? values : (values[0] ?? null);
