import { SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { dateIn } from '../../java/formats/date-text.js';
import { isPlainObject } from '../../java/values/guard.js';
import { readCsv } from './csv.js';
import { readJson, readYaml } from './data-formats.js';
import { isFlagWord } from './flags.js';
import type { EntryKind } from './kinds.js';
import { everyFieldIn, isTextKey } from './known-keys.js';
import { readToml } from './toml.js';
import type { TimeZone } from '../../java/formats/time-zones.js';

/** Where data stands in a text, without the lines that fence it. */
export interface DataBlock {
  readonly format: 'yaml' | 'toml' | 'json';
  readonly start: number;
  readonly end: number;
}

export interface ParsedEntry {
  /** The front matter, or all of a data file. */
  readonly data: unknown;
  readonly bodyStart: number;
  /** Only for front matter. */
  readonly block?: DataBlock;
}

const NO_FRONT_MATTER: ParsedEntry = { data: Object.freeze({}), bodyStart: 0 };
/** Eleventy lets the language follow the dashes. JSON is YAML too. */
const OPENING = /^\s*---(?:ya?ml|json)?[ \t\u00a0]*(?=[\r\n])/;
const UNREADABLE_OPENING = /^\s*---(js|javascript|node|toml)[ \t]*[\r\n]/;
const CLOSING = /[\r\n](?:---|\.\.\.)[ \t\u00a0]*(?:\r\n?|\n|$)/;
const KEY = /^\s*["']?[\p{L}_][\p{L}\p{N}_-]*["']?[ \t\u00a0]*:(?!\/\/)/u;
const HEXO_OPENING = /^(?:title|date|layout): /;
const TOML_OPENING = /^\s*\+\+\+[ \t\u00a0]*(?=[\r\n])/;
const TOML_CLOSING = /[\r\n]\+\+\+[ \t\u00a0]*(?:\r\n?|\n|$)/;
const TOML_KEY = /^\s*(?:\[+[\w.-]+\]+\s*$|["']?[\p{L}\p{N}_.-]+["']?\s*[=:])/u;
/** Hugo's form: an object whose braces are on lines of their own. */
const JSON_OPENING = /^\{[ \t]*[\r\n]\s*"[^"\r\n]+"\s*:/;
const JSON_CLOSING = /[\r\n]\}[ \t]*(?:\r\n?|\n|$)/;

/** Turns text that reads as a date into one, whatever the file's format, and freezes the data, which all requests share. */
function finished<T>(data: T, zone: TimeZone, isText = false): T {
  if (typeof data !== 'object' || data === null || Object.isFrozen(data)) return data;
  const items = Object.entries(data);
  const staysText = (key: string): boolean => (Array.isArray(data) ? isText : isTextKey(key));
  for (const [key, item] of items) {
    const date = typeof item === 'string' && !staysText(key) && dateIn(item, zone);
    if (date) Reflect.set(data, key, Object.freeze(date));
    // A parser leaves room in a list for more items, which an index would keep for every entry.
    else if (Array.isArray(item) && item.every((one) => typeof one === 'string')) Reflect.set(data, key, item.slice());
  }
  // Frozen before its items are visited, since a YAML alias may lead back to it.
  Object.freeze(data);
  for (const [key] of items) finished(Reflect.get(data, key), zone, staysText(key));
  return data;
}

/** Past comments, and past a code fence that was pasted along with the keys. */
function startsWithKey(block: string, key = KEY): boolean {
  for (const [line] of block.matchAll(/[^\r\n]+/g)) if (!/^\s*(#|```|~~~|$)/.test(line)) return key.test(line);
  return false;
}

/** `lastBreak` is the last character before the closing line. */
const blockOf = (format: DataBlock['format'], start: number, lastBreak: number): DataBlock => ({
  format,
  start,
  end: lastBreak + 1,
});

/** Validates `draft`, so that a misspelt `true` cannot publish a draft. */
function frontMatterOf(
  data: Record<string, unknown>,
  source: Source,
  bodyStart: number,
  block: DataBlock,
): ParsedEntry {
  const draft = everyFieldIn(data, 'draft').find(
    (value) => typeof value === 'string' && value.trim() !== '' && !isFlagWord(value),
  );
  if (typeof draft !== 'string') return { data, bodyStart, block };
  throw new SiteError('invalid-front-matter', `draft must be true or false, not "${draft}"`, {
    place: { source, offset: Math.max(0, source.text.search(/^draft\b/im)) },
  });
}

/** Text between `+++` lines is content, unless it is TOML or starts like it. */
function tomlFrontMatterOf(source: Source, kind: EntryKind, isTrusted: boolean): ParsedEntry | undefined {
  const start = TOML_OPENING.exec(source.text)?.[0].length;
  if (start === undefined) return undefined;
  const rest = source.text.slice(start);
  const closing = TOML_CLOSING.exec(rest);
  if (!closing) {
    if (kind !== 'markdown' || !startsWithKey(rest, TOML_KEY)) return undefined;
    throw new SiteError('invalid-front-matter', 'the front matter has no closing +++', {
      place: { source, offset: 0 },
    });
  }
  const end = start + closing.index;
  try {
    const data = readToml(source, 'invalid-front-matter', isTrusted, start, end + 1) as Record<string, unknown>;
    return frontMatterOf(data, source, end + closing[0].length, blockOf('toml', start, end));
  } catch (error) {
    if (startsWithKey(rest, TOML_KEY)) throw error;
    return undefined;
  }
}

function jsonFrontMatterOf(source: Source, kind: EntryKind, isTrusted: boolean): ParsedEntry | undefined {
  const closing = kind === 'markdown' && JSON_OPENING.test(source.text) && JSON_CLOSING.exec(source.text);
  if (!closing) return undefined;
  const bodyStart = closing.index + closing[0].length;
  const block = { name: source.name, text: source.text.slice(0, bodyStart) };
  const data = readJson(block, isTrusted, 'invalid-front-matter') as Record<string, unknown>;
  return frontMatterOf(data, source, bodyStart, { format: 'json', start: 0, end: bodyStart });
}

/** Hexo lets a post leave out the opening `---`. Text that only starts like that is content. */
function hexoFrontMatterOf(source: Source, kind: EntryKind, isTrusted: boolean): ParsedEntry | undefined {
  const closing = kind === 'markdown' && HEXO_OPENING.test(source.text) && CLOSING.exec(source.text);
  if (!closing) return undefined;
  let data: Record<string, unknown>;
  try {
    data = readYaml(source, 'invalid-front-matter', isTrusted, 0, closing.index + 1) as Record<string, unknown>;
  } catch {
    return undefined;
  }
  return frontMatterOf(data, source, closing.index + closing[0].length, blockOf('yaml', 0, closing.index));
}

/** Text between `---` lines is content, not front matter, unless it is a YAML mapping or starts like one. */
function yamlFrontMatterOf(source: Source, kind: EntryKind, isTrusted: boolean): ParsedEntry {
  const language = UNREADABLE_OPENING.exec(source.text)?.[1];
  if (language !== undefined) {
    // Printing it as text would publish the entry, though it may say that it is a draft.
    throw new SiteError('invalid-front-matter', `front matter that opens with ---${language} cannot be read`, {
      place: { source, offset: 0 },
      hint: 'Write it as YAML between --- lines, or as TOML between +++ lines.',
    });
  }
  const start = OPENING.exec(source.text)?.[0].length;
  if (start === undefined) return NO_FRONT_MATTER;
  const rest = source.text.slice(start);
  // After blank lines, `---` is more likely a horizontal rule.
  if (!source.text.startsWith('---') && !startsWithKey(rest)) return NO_FRONT_MATTER;
  const closing = CLOSING.exec(rest);
  const broken = (message: string): SiteError =>
    new SiteError('invalid-front-matter', message, { place: { source, offset: 0 } });
  if (!closing) {
    if (kind === 'markdown' && startsWithKey(rest)) throw broken('the front matter has no closing ---');
    return NO_FRONT_MATTER;
  }
  const block = rest.slice(0, closing.index);
  const bodyStart = start + closing.index + closing[0].length;
  const place = blockOf('yaml', start, start + closing.index);
  if (block.trim() === '') return { ...NO_FRONT_MATTER, bodyStart, block: place };
  try {
    const data = readYaml(source, 'invalid-front-matter', isTrusted, start, start + closing.index + 1);
    if (isPlainObject(data)) return frontMatterOf(data, source, bodyStart, place);
    throw broken('front matter must be lines of "name: value", with a space after the colon');
  } catch (error) {
    if (startsWithKey(block)) throw error;
    return NO_FRONT_MATTER;
  }
}

function readEntry(source: Source, kind: EntryKind | undefined, isTrusted: boolean): ParsedEntry {
  if (kind === 'json') return { data: readJson(source, isTrusted), bodyStart: 0 };
  if (kind === 'yaml') return { data: readYaml(source, 'invalid-data', isTrusted), bodyStart: 0 };
  if (!kind) return NO_FRONT_MATTER;
  return (
    tomlFrontMatterOf(source, kind, isTrusted) ??
    jsonFrontMatterOf(source, kind, isTrusted) ??
    hexoFrontMatterOf(source, kind, isTrusted) ??
    yamlFrontMatterOf(source, kind, isTrusted)
  );
}

export function parseEntry(
  source: Source,
  kind: EntryKind | undefined,
  isTrusted = true,
  zone?: TimeZone,
): ParsedEntry {
  const entry = readEntry(source, kind, isTrusted);
  return { ...entry, data: finished(entry.data, zone) };
}

export function parseTable(source: Source, format: 'toml' | 'csv', isTrusted: boolean, zone?: TimeZone): ParsedEntry {
  const data = format === 'csv' ? readCsv(source, isTrusted) : readToml(source, 'invalid-data', isTrusted);
  return { data: finished(data, zone), bodyStart: 0 };
}
