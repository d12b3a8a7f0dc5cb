// Turns an entry's text into a value that site code may change, and such a value back into text.
import type * as Jsonc from 'jsonc-parser';
import { SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { isPlainObject } from '../../java/values/guard.js';
import { inKeyOrder, recordOf } from '../../java/values/key-order.js';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { readJson, readYaml, writeYaml } from '../entries/data-formats.js';
import { checkDepth } from '../entries/data-limits.js';
import type { Document } from '../entries/document.js';
import type { DataBlock } from '../entries/front-matter.js';
import { isData, kindOf, tableFormatOf } from '../entries/kinds.js';
import { readToml } from '../entries/toml.js';
import { changesIn, edited, isSame, lineEndOf, valueAtKeys } from './changes.js';
import { editToml, writeToml } from './edit-toml.js';
import { editYaml } from './edit-yaml.js';
import { storableTextOf } from '../../java/formats/date-text.js';
import type { TimeZone } from '../../java/formats/time-zones.js';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** Each change to JSON parses it again. */
const MAX_JSON_CHANGES = 20;

function editJson(text: string, before: unknown, after: unknown): string {
  const indent = /^[ \t]+(?=\S)/m.exec(text)?.[0];
  const formattingOptions = indent ? { insertSpaces: indent[0] === ' ', tabSize: indent.length } : undefined;
  for (const [path, value] of [...changesIn(before, after)].slice(0, MAX_JSON_CHANGES))
    text = jsonc().applyEdits(text, jsonc().modify(text, path, value, { formattingOptions }));
  return text;
}

interface Format {
  read(source: Source, isTrusted: boolean): unknown;
  write(value: unknown): string;
  edit(text: string, before: unknown, after: unknown): string;
}

const FORMATS: Record<DataBlock['format'], Format> = {
  json: {
    read: readJson,
    write: (value) => `${JSON.stringify(value, (_key, item) => inKeyOrder(item), 2)}\n`,
    edit: editJson,
  },
  yaml: { read: (source, isTrusted) => readYaml(source, 'invalid-data', isTrusted), write: writeYaml, edit: editYaml },
  toml: { read: (source, isTrusted) => readToml(source, 'invalid-data', isTrusted), write: writeToml, edit: editToml },
};

/** Undefined unless all of the file is data that can be written. */
function dataFormatOf(path: string): DataBlock['format'] | undefined {
  const format = kindOf(path) ?? tableFormatOf(path);
  return format === 'json' || format === 'yaml' || format === 'toml' ? format : undefined;
}

/** Throws, with the place, if the document's data is broken. */
function blockOf(document: Document): (DataBlock & { text: string; data: unknown }) | undefined {
  const { name, text: whole } = document.stored.source;
  const [format, frontMatter] = [dataFormatOf(document.path), document.frontMatterBlock];
  const block = format ? { format, start: 0, end: whole.length } : frontMatter;
  if (!block) return undefined;
  const text = whole.slice(block.start, block.end);
  return {
    ...block,
    text,
    data: FORMATS[block.format].read({ name, text }, document.isTrusted) ?? (format ? null : {}),
  };
}

/** A fresh copy of a file's data, or of its front matter and `body`, with dates left as text. Other files give their text. */
export function writtenValueOf(document: Document): unknown {
  if (dataFormatOf(document.path)) return blockOf(document)?.data;
  return document.kind ? { ...(blockOf(document)?.data as object), body: document.body } : document.body;
}

/** Plain data, in which a date that is still the one that reading gave is again the text that it was read from. */
function plainOf(
  value: unknown,
  read: unknown,
  written: unknown,
  format: DataBlock['format'],
  zone: TimeZone,
): unknown {
  if (value instanceof Date && read instanceof Date && isSame(read, value)) return written;
  if (value instanceof Date) {
    // With its offset, a moment keeps the day that it has on the site.
    const text = storableTextOf(value, zone);
    return text !== null && text === value.toJSON() ? value : text;
  }
  // TOML has no null, and JSON no infinity.
  if (value === null) return format === 'toml' ? undefined : null;
  if (typeof value === 'number' && format === 'json' && !Number.isFinite(value)) return null;
  if (typeof value !== 'object') return value;
  const itemOf = (item: unknown, key: string | number): unknown =>
    plainOf(item, valueAtKeys(read, [key]), valueAtKeys(written, [key]), format, zone);
  if (Array.isArray(value)) return value.map(itemOf);
  if ('toJSON' in value && typeof value.toJSON === 'function') return (value as { toJSON(): unknown }).toJSON();
  if (value instanceof Set) return [...value].map(itemOf);
  const pairs = value instanceof Map ? [...(value as Map<string, unknown>)] : Object.entries(value);
  return recordOf(pairs.map(([key, item]) => [key, itemOf(item, key)] as const));
}

/**
 * Each edit is read back. A second one mends what the first changed by the way, such as a YAML alias of the value.
 * Only if that fails too is the data written afresh, since the right values matter more than their layout.
 */
function withData(block: NonNullable<ReturnType<typeof blockOf>>, wanted: unknown, isFrontMatter: boolean): string {
  const format = FORMATS[block.format];
  let { text, data } = block;
  if (isSame(data, wanted)) return text;
  if (!/[\r\n]$/.test(text)) text += lineEndOf(text);
  try {
    for (let round = 0; round < 2; round++) {
      text = format.edit(text, data, wanted);
      data = format.read({ name: '', text }, true);
      if (isSame(data, wanted)) return text;
    }
  } catch {
    // The edit broke the syntax, for example by removing an anchor that is in use.
  }
  const opening = isFrontMatter ? (/^[\r\n]*/.exec(block.text)?.[0] ?? '') : '';
  return edited(block.text, [[opening.length, block.text.length, format.write(wanted)]]);
}

/** A document with broken data counts as none, so that it can be replaced. */
function readable(document: Document | undefined): Document | undefined {
  try {
    return document?.data === undefined ? undefined : document;
  } catch {
    return undefined;
  }
}

/** The text to store. What it shares with `current` stays as it is written there. */
export function storedTextOf(path: string, content: unknown, current: Document | undefined, zone?: TimeZone): string {
  if (typeof content === 'string') return content;
  const old = readable(current);
  const block = old && blockOf(old);
  const format = dataFormatOf(path);
  if (format && content !== undefined && (isData(kindOf(path)) || isPlainObject(content))) {
    checkDepth(content);
    const data = plainOf(content, old?.data, block?.data, format, zone);
    if (!block || /^\s*(\[\]|\{\})\s*$/.test(block.text))
      return block && isSame(block.data, data) ? block.text : FORMATS[format].write(data);
    const text = withData(block, data, false);
    // JSON has no comments to lose, so there a new order of keys is worth writing it afresh.
    const isReordered =
      format === 'json' && JSON.stringify(readJson({ name: path, text }, true)) !== JSON.stringify(data);
    return isReordered ? FORMATS.json.write(data) : text;
  }
  if (!kindOf(path) || typeof content !== 'object' || content === null || Array.isArray(content)) {
    throw new SiteError('invalid-content', `this content cannot be stored as "${path}"`, {
      hint: 'Give text or bytes; or { ...frontMatter, body } for .md, .html and .txt; or data for .json, .yaml and .toml.',
    });
  }
  const { body: given, ...fields } = content as { body?: { toString(): string } | null };
  checkDepth(fields);
  let body = given?.toString() ?? '';
  if (!old || !block) {
    if (body === old?.stored.source.text && Object.keys(fields).length === 0) return body;
    // Front matter is written even when empty, so that a body cannot be parsed as front matter.
    return (
      `---\n${writeYaml(plainOf(fields, undefined, undefined, 'yaml', zone))}---\n`.replaceAll(
        '\n',
        lineEndOf(old?.body ?? ''),
      ) + body
    );
  }
  const { text } = old.stored.source;
  // A `body` in the front matter is hidden by the real one, and so cannot have been changed.
  const data = {
    ...(plainOf(fields, old.data, block.data, block.format, zone) as object),
    body: valueAtKeys(block.data, ['body']),
  };
  const head = text.slice(0, block.start) + withData(block, data, true) + text.slice(block.end, old.bodyStart);
  if (body !== '' && !/[\r\n]$/.test(head)) body = lineEndOf(text) + body;
  return head + body;
}
