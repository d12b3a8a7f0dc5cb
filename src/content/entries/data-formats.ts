import type * as Jsonc from 'jsonc-parser';
import type * as Yaml from 'yaml';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { isTrue } from '../../xml/xml-element.js';
import { isTooComplex } from '../too-complex.js';
import { checkExpansion, checkJson, checkUntrustedYaml } from './data-limits.js';
import { isFlagWord } from './flags.js';
import { inKeyOrder, isIndexKey, recordOf } from '../../java/values/key-order.js';
import { isTextKey } from './known-keys.js';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');
const yaml = lazyPackage<typeof Yaml>('yaml');

/** The library's check for unique keys compares each with all before it, so `checkUniqueKeys` stands in. */
const OPTIONS = { prettyErrors: false, logLevel: 'error', uniqueKeys: false } as const;

/** The longest broken JSON that is parsed a second time to find the place of its mistake. */
const MAX_LOCATED_JSON = 50_000;

const FLAGS = ['draft', 'merge', 'private'];

/**
 * Turns a lone CR into a line break, and no-break spaces round a name or a value into spaces. Offsets stay as they are.
 * A line that is indented in the usual way may belong to a block of text, and is left alone.
 */
export function normalizeWhitespace(text: string): string {
  const lines = text.replace(/\r(?!\n)/g, '\n');
  if (!lines.includes('\u00a0')) return lines;
  return lines.replace(/^[^ \t\r\n].*/gm, (line) =>
    line
      .trimEnd()
      .padEnd(line.length)
      .replace(/^\s*(?:-\s+)?(?:[\p{L}\p{N}_-]+\s*:\s*)?/u, (start) => start.replaceAll('\u00a0', ' ')),
  );
}

/** Finds Pagewright's flags written as words such as `yes`, which YAML 1.2 parses as strings. */
function flagsIn(document: Yaml.Document): Yaml.Scalar[] {
  return FLAGS.map((name) => document.get(name, true))
    .filter((node) => yaml().isScalar(node))
    .filter(({ value }) => isFlagWord(String(value)));
}

/** Keeps keys, and the values that name an entry, as they are written: `1.10` is not 1.1. True if a key is a number. */
function keepText(document: Yaml.Document): boolean {
  let hasIndexKey = false;
  const keep = (node: unknown): void => {
    if (!yaml().isScalar(node) || node.tag || !['number', 'boolean'].includes(typeof node.value)) return;
    if (String(node.value) !== node.source) node.value = node.source;
  };
  yaml().visit(document, {
    Pair(_key, { key, value }) {
      if (!yaml().isScalar(key)) return;
      keep(key);
      const name = String(key.value);
      hasIndexKey ||= isIndexKey(name);
      if (isTextKey(name)) (yaml().isSeq(value) ? value.items : [value]).forEach(keep);
    },
  });
  return hasIndexKey;
}

function withRecords(value: unknown): unknown {
  if (value instanceof Map)
    return recordOf(Array.from(value, ([key, item]) => [key ?? '', withRecords(item)] as const));
  return Array.isArray(value) ? value.map(withRecords) : value;
}

function checkUniqueKeys(document: Yaml.Document): void {
  yaml().visit(document, {
    Map(_key, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (!yaml().isScalar(key)) continue;
        const offset = key.range?.[0] ?? 0;
        if (seen.has(key.value))
          throw new (yaml().YAMLParseError)([offset, offset + 1], 'DUPLICATE_KEY', 'Map keys must be unique');
        seen.add(key.value);
      }
    },
  });
}

/** Reads the YAML between two offsets. A mistake is reported under `code`, at its place in the whole source. */
export function readYaml(
  source: Source,
  code: string,
  isTrusted: boolean,
  start = 0,
  end = source.text.length,
): unknown {
  try {
    // A copy, since the values are cut from it, and would otherwise keep the whole body in memory.
    const text = structuredClone(source.text.slice(start, end));
    const normalized = normalizeWhitespace(text);
    if (!isTrusted) checkUntrustedYaml(yaml(), normalized, source, start);
    const document = yaml().parseDocument(normalized, { ...OPTIONS, merge: true });
    checkExpansion(yaml(), document.contents, source, start, text.length);
    if (document.errors[0]) throw document.errors[0];
    const mapAsMap = keepText(document);
    checkUniqueKeys(document);
    for (const flag of flagsIn(document)) {
      if (flag.type === 'PLAIN' && typeof flag.value === 'string') flag.value = isTrue(flag.value);
    }
    const data: unknown = document.toJS({ maxAliasCount: -1, mapAsMap });
    return mapAsMap ? withRecords(data) : data;
  } catch (cause) {
    if (isTooComplex(cause)) throw cause;
    const offset = start + ((cause as Partial<Yaml.YAMLError>).pos?.[0] ?? 0);
    throw new SiteError(code, `the YAML cannot be read: ${messageOf(cause)}`, {
      place: { source, offset },
      hint: 'A space must follow the colon after a name. Put a value in quotes if it holds a colon or starts with a sign such as [, { or @.',
    });
  }
}

export function writeYaml(value: unknown): string {
  const document = new (yaml().Document)(value, (_key, item) => inKeyOrder(item), { aliasDuplicateObjects: false });
  // Quote strings that `normalizeWhitespace` would change, and the merge key, so that they round-trip.
  const flags = flagsIn(document);
  yaml().visit(document, {
    Scalar(_key, node) {
      if (typeof node.value === 'string' && (/\u00a0|^\s+$|^<<$/.test(node.value) || flags.includes(node))) {
        node.type = 'QUOTE_DOUBLE';
      }
    },
  });
  return document.toString({ lineWidth: 0 });
}

/** `JSON.parse` forgets the order of keys that are numbers, and how a number was written. */
function losesWriting(json: string): boolean {
  if (/"\d+"\s*:/.test(json)) return true;
  for (const [, key = ''] of json.matchAll(/"(\w+)"\s*:\s*(?:\[|-?\d)/g)) if (isTextKey(key)) return true;
  return false;
}

function jsonValueOf(
  { type, children = [], value, offset, length }: Jsonc.Node,
  json: string,
  isText = false,
): unknown {
  if (type === 'array') return children.map((item) => jsonValueOf(item, json, isText));
  if (type === 'object') {
    const pairs = children.map((property) => property.children as [Jsonc.Node, Jsonc.Node]);
    return recordOf(pairs.map(([key, item]) => [key.value, jsonValueOf(item, json, isTextKey(String(key.value)))]));
  }
  const written = isText && type === 'number' ? json.slice(offset, offset + length) : undefined;
  return written === undefined || written === String(value) ? value : written;
}

export function readJson(source: Source, isTrusted: boolean, code = 'invalid-data'): unknown {
  checkJson(source, isTrusted);
  try {
    const data: unknown = JSON.parse(source.text);
    const tree = losesWriting(source.text) ? jsonc().parseTree(source.text) : undefined;
    return tree ? jsonValueOf(tree, source.text) : data;
  } catch (cause) {
    // JSON.parse does not always report a position; the YAML parser with its JSON schema does.
    const stated = /position (\d+)/.exec(messageOf(cause))?.[1];
    const isWorthParsing = stated === undefined && (isTrusted || source.text.length <= MAX_LOCATED_JSON);
    const found = isWorthParsing
      ? yaml().parseDocument(source.text, { ...OPTIONS, schema: 'json' }).errors[0]
      : undefined;
    const offset = Number(stated ?? found?.pos[0] ?? 0);
    throw new SiteError(code, `the JSON cannot be read: ${messageOf(cause)}`, { place: { source, offset } });
  }
}
