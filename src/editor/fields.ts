// Front matter as the fields of a form, and back.
import { ALIAS_KEYS } from '../content/addresses/url-rules.js';
import { isFlagWord } from '../content/entries/flags.js';
import { ADDRESS_KEYS, isTextKey } from '../content/entries/known-keys.js';
import { valueAtKeys } from '../content/writing/changes.js';
import { Field } from '../forms/field.js';
import { fieldText } from '../forms/field-text.js';
import type { FormMessages } from '../forms/form-messages.js';
import { CalendarDay } from '../java/formats/calendar-day.js';
import { dateIn } from '../java/formats/date-text.js';
import type { TimeZone } from '../java/formats/time-zones.js';
import { isForbiddenName, isPlainObject } from '../java/values/guard.js';
import { isTrue, XmlElement } from '../xml/xml-element.js';
import { asTyped } from './lines.js';
import { keysFor } from './status.js';
import { ACCEPT, isPicture } from './uploads.js';

type Data = Record<string, unknown>;

/** These run the entry, choose its template or give it an address. */
const PROGRAMMERS_KEYS = ['merge', 'layout', 'template', ...ADDRESS_KEYS, ...ALIAS_KEYS];
const PICTURE_KEY = /^(image|cover|photo|picture|thumbnail)$/i;
const MAX_DEPTH = 3;
const LONG_TEXT = 70;

/** A field, and how it stands for one value of the front matter. */
export interface EntryField {
  readonly field: Field;
  readonly keys: string[];
  /** What the control holds when the entry is opened. */
  readonly shown: string[];
  /** Set for a list that is typed into one control. */
  readonly separator: string | undefined;
  readonly accept: string | null;
}

const isText = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number';

/** The attributes of a field that can hold a value. Undefined for one that none can, such as a list of mappings. */
function attributesFor(key: string, value: unknown, zone: TimeZone): Record<string, string> | undefined {
  if (Array.isArray(value)) return value.every(isText) ? { multiple: 'true' } : undefined;
  if (typeof value === 'boolean') return { type: 'boolean' };
  if (typeof value === 'number' && !isTextKey(key)) return Number.isFinite(value) ? { type: 'number' } : undefined;
  if (value !== null && !isText(value)) return undefined;
  const text = String(value ?? '');
  const date = !isTextKey(key) && dateIn(text, zone);
  if (date) return { type: date instanceof CalendarDay ? 'date' : 'datetime' };
  const isLong = /^(description|summary)$/i.test(key) || (text.length > LONG_TEXT && /\s/.test(text));
  return isLong && key.toLowerCase() !== 'title' ? { rows: '4' } : {};
}

function elementFor(name: string, attributes: Record<string, string>, labelKey?: string): XmlElement {
  const words = name
    .split('.')
    .at(-1)!
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .replace(/[_-]+/g, ' ');
  const label = words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
  const children = labelKey ? [new XmlElement('label', { key: labelKey })] : [];
  return new XmlElement('element', { name, optional: 'true', label, ...attributes }, children);
}

function elementsIn(data: Data, zone: TimeZone, parents: string[] = []): XmlElement[] {
  return Object.entries(data).flatMap(([key, value]) => {
    // A dot would nest, and the editor's own fields start with an underscore.
    if (!/^[\p{L}\p{N}][\p{L}\p{N}_ -]*(?<! )$/u.test(key) || isForbiddenName(key)) return [];
    const keys = [...parents, key];
    if (isPlainObject(value)) return keys.length < MAX_DEPTH ? elementsIn(value, zone, keys) : [];
    const attributes = attributesFor(key, value, zone);
    const isUsual = /^(title|date|description|tags)$/i.test(key);
    return attributes
      ? elementFor(keys.join('.'), attributes, isUsual ? `edit.field.${key.toLowerCase()}` : undefined)
      : [];
  });
}

/** The usual keys, and those that the entry has. */
export function usualFieldsOf(data: Data, isNew: boolean, zone: TimeZone): Field[] {
  const own = elementsIn(data, zone);
  const find = (name: RegExp): XmlElement | undefined => own.find((element) => name.test(element.attribute('name')!));
  const usual = (name: string, others: RegExp, attributes: Record<string, string>): XmlElement[] => {
    const found = find(new RegExp(`^${name}$`, 'i')) ?? find(others);
    if (found && !isNew) return [found];
    return keysFor(data, name).length > 0 && !isNew ? [] : [elementFor(name, attributes, `edit.field.${name}`)];
  };
  const first = [
    ...usual('title', /^title$/, { optional: String(!isNew) }),
    ...usual('date', /^pubDate(time)?$/i, { type: 'date' }),
    ...usual('description', /^summary$/i, { rows: '4' }),
    ...usual('tags', /^taxonomies\.tags$/, { multiple: 'true' }),
  ];
  return (isNew ? first : [...new Set([...first, ...own])]).map((element) => new Field(element));
}

/**
 * A programmer's key is offered only as a choice that the programmer wrote. The buttons set the status, and a
 * password would not be shown again, and so would be saved empty.
 */
function isOffered({ name, type, isSecret }: Field, data: Data, reserved: readonly string[]): boolean {
  const key = name.split('.')[0]!.toLowerCase();
  const value = valueAtKeys(data, [name]);
  if (key === 'draft' || key === 'merge' || key === 'body' || isSecret || type === 'hidden') return false;
  if (key === 'published' && (typeof value === 'boolean' || (typeof value === 'string' && isFlagWord(value))))
    return false;
  return type === 'choice' || ![...PROGRAMMERS_KEYS, ...reserved].some((other) => other.toLowerCase() === key);
}

/** A file is uploaded at once, so its field holds only the name. */
function asText({ element }: Field): Field {
  const { name = '', optional = '', label = '' } = element.attributes;
  const children = ['label', 'message'].flatMap((kind) => element.getChildren(kind));
  return new Field(
    new XmlElement('element', { name, optional, label, multiple: element.attribute('multiple') ?? '' }, children),
  );
}

export function entryFieldsOf(
  fields: readonly Field[],
  data: Data,
  reserved: readonly string[],
  wording: FormMessages,
): EntryField[] {
  return fields
    .filter((field) => isOffered(field, data, reserved))
    .flatMap((declared): EntryField[] => {
      const field = declared.type === 'file' ? asText(declared) : declared;
      const [first = '', ...rest] = field.name.split('.');
      const keys = [Object.hasOwn(data, first) ? first : (keysFor(data, first)[0] ?? first), ...rest];
      const values = [valueAtKeys(data, keys) ?? []].flat();
      const isBlocked = keys.some((_key, depth) => !isPlainObject(valueAtKeys(data, keys.slice(0, depth)) ?? {}));
      if (isBlocked || values.some((value) => typeof value === 'object' && !(value instanceof Date))) return [];
      const isDate = field.type === 'date' || field.type === 'datetime';
      const texts = values.map((value) => {
        const date = isDate && typeof value === 'string' ? dateIn(value, wording.timeZone) : undefined;
        return asTyped(fieldText(field, date ?? value, wording));
      });
      const isTyped = field.type !== 'choice' && (field.isMultiple || texts.length > 1);
      const isListed = Array.isArray(valueAtKeys(data, keys)) && texts.some((text) => text.includes(','));
      const separator = !isTyped ? undefined : isListed ? '\n' : ', ';
      const holdsPicture =
        !field.isMultiple && field.type === 'string' && (PICTURE_KEY.test(keys.at(-1)!) || isPicture(texts[0] ?? ''));
      const accept =
        declared.type === 'file'
          ? (declared.element.attribute('accept') ?? ACCEPT.all)
          : holdsPicture
            ? ACCEPT.pictures
            : null;
      const shown = separator ? [texts.join(separator) + (isListed ? '\n' : '')] : texts;
      return [{ field, keys, shown, separator, accept }];
    });
}

/** The values in what a control holds. */
export const typedValuesOf = ({ separator }: EntryField, typed: readonly string[]): string[] =>
  typed
    .flatMap((text) => (separator ? text.split(separator === '\n' ? '\n' : /[,\n]/) : text))
    .map((text) => asTyped(text).trim())
    .filter(Boolean);

/** Only a field that was changed is written, so that no value is respelt by being shown and read back. */
export function isChanged(entryField: EntryField, typed: readonly string[]): boolean {
  const { field, shown } = entryField;
  if (field.type === 'boolean') return typed.some((text) => isTrue(text)) !== shown.some((text) => isTrue(text));
  const [before, after] = [typedValuesOf(entryField, shown), typedValuesOf(entryField, typed)];
  // A list of choices comes back in the order of its options.
  if (field.type === 'choice')
    return (
      before
        .filter((value) => field.options.has(value))
        .sort()
        .join('\n') !== after.sort().join('\n')
    );
  return JSON.stringify(before) !== JSON.stringify(after);
}

/** An emptied field takes its key away. */
export function setValue(data: Data, { keys }: EntryField, value: unknown): void {
  const parent = keys.slice(0, -1).reduce((outer, key) => (outer[key] ??= {}) as Data, data);
  const [key, old] = [keys.at(-1)!, valueAtKeys(data, keys)];
  // Items that stay keep their type, as the 2024 in `tags: [2024, dogs]` does.
  const kept = (item: unknown): unknown => [old].flat().find((one) => isText(one) && String(one) === item) ?? item;
  if (value === null || (Array.isArray(value) && value.length === 0)) delete parent[key];
  else parent[key] = Array.isArray(value) ? value.map(kept) : value;
}
