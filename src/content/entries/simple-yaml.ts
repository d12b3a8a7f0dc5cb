import { dateIn } from '../../java/formats/date-text.js';
import { DATE_TEXT } from './dates.js';

/** Far below every limit on YAML. */
const MAX_LENGTH = 4000;
const UNUSUAL_CHARACTER = /[^\P{Cc}\r\n]|\r(?!\n)|[^\S \r\n]/u;
const PAIR = /^([A-Za-z][\w-]{0,99}):(?: (.*))?$/;
const ITEM = /^( *)- (.*)$/;
const KEYWORD = /^(?:true|false|null)$/i;
const QUOTED = /^(?:"[^"\\]*"|'[^']*')$/;

function scalarOf(text: string): unknown {
  if (QUOTED.test(text)) return text.slice(1, -1);
  if (text === 'true' || text === 'false') return text === 'true';
  if (/^[\p{L}/]/u.test(text)) return KEYWORD.test(text) || /: | #|:$/.test(text) ? undefined : text;
  if (DATE_TEXT.test(text)) return dateIn(text) ?? text;
  return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
}

function valueOf(text: string): unknown {
  if (text === '') return null;
  if (!/^\[[^[\]{}:#]*\]$/.test(text)) return scalarOf(text);
  const items = text
    .slice(1, -1)
    .split(',')
    .map((item) => scalarOf(item.trim()));
  return items.includes(undefined) ? undefined : items;
}

/**
 * Reads the usual front matter, one-line values and lists of them, many times faster than the YAML library does.
 * Undefined for anything else, mistakes included, which is left to the library.
 */
export function readSimpleYaml(text: string): Record<string, unknown> | undefined {
  if (text.length > MAX_LENGTH || UNUSUAL_CHARACTER.test(text)) return undefined;
  const data: Record<string, unknown> = {};
  let last: string | undefined;
  let list: { indent: string | undefined; items: unknown[] } | undefined;
  for (const line of text.split(/\r?\n/)) {
    if (line.trim() === '') continue;
    const [, name, written = ''] = PAIR.exec(line) ?? [];
    if (name !== undefined) {
      const value = valueOf(written.trim());
      if (value === undefined || Object.hasOwn(data, name) || KEYWORD.test(name)) return undefined;
      data[(last = name)] = value;
      list = undefined;
      continue;
    }
    const [, indent, item = ''] = ITEM.exec(line) ?? [];
    const value = scalarOf(item.trim());
    if (last === undefined || value === undefined) return undefined;
    if (data[last] === null) data[last] = (list = { indent, items: [] }).items;
    if (!list || list.indent !== indent) return undefined;
    list.items.push(value);
  }
  return last === undefined ? undefined : data;
}
