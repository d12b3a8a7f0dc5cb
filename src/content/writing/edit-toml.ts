// smol-toml, which reads TOML everywhere else, does not say where a value stands.
import type * as Toml from 'smol-toml';
import type * as TomlParser from 'toml-eslint-parser';
import type { AST } from 'toml-eslint-parser';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { isPlainObject } from '../../java/values/guard.js';
import { normalizeToml } from '../entries/toml.js';
import { changesIn, edited, isSame, lineStartAt, nextLineAt, relisted, valueAtKeys } from './changes.js';
import type { KeyPath, TextEdit } from './changes.js';

const toml = lazyPackage<typeof Toml>('smol-toml');
const parser = lazyPackage<typeof TomlParser>('toml-eslint-parser');

const DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?$/;

const startsWith = (path: KeyPath, start: KeyPath): boolean => start.every((key, index) => key === path[index]);

const namesOf = ({ key }: AST.TOMLKeyValue): string[] =>
  key.keys.map((part) => (part.type === 'TOMLBare' ? part.name : part.value));

const scalar = (value: unknown): string => toml().stringify({ key: value }).slice('key = '.length).trimEnd();

const dotted = (path: KeyPath): string => path.map((key) => (/^[\w-]+$/.test(`${key}`) ? key : scalar(key))).join('.');

const pairsOf = (value: object, like?: AST.TOMLContentNode): string[] =>
  Object.entries(value).flatMap(([key, item]) =>
    item === undefined ? [] : `${dotted([key])} = ${inline(item, like)}`,
  );

/** A value as it follows an equals sign, in the style of `old`. */
function inline(value: unknown, old?: AST.TOMLContentNode): string {
  if (value instanceof Date) return value.toJSON();
  if (Array.isArray(value)) return `[${value.map((item) => inline(item)).join(', ')}]`;
  if (isPlainObject(value)) return `{ ${pairsOf(value).join(', ')} }`;
  if (old?.type !== 'TOMLValue') return scalar(value);
  if (old.kind === 'float' && Number.isSafeInteger(value)) return `${scalar(value)}.0`;
  if (typeof value !== 'string') return scalar(value);
  if (old.kind.includes('date') && DATE.test(value)) return value;
  if (old.kind !== 'string') return scalar(value);
  if (old.style === 'literal' && !/['\p{Cc}]/u.test(value)) return old.multiline ? `'''${value}'''` : `'${value}'`;
  const lines = value.split('\n').map((line) => scalar(line).slice(1, -1));
  return old.multiline ? `"""\n${lines.join('\n')}"""` : scalar(value);
}

/** Changes a value that stands after an equals sign. */
function editsInValue(text: string, node: AST.TOMLContentNode, before: unknown, after: unknown): TextEdit[] {
  if (isSame(before, after)) return [];
  if (node.type === 'TOMLArray' && node.elements.length > 0 && Array.isArray(before) && Array.isArray(after)) {
    const { elements } = node;
    if (before.length === after.length)
      return elements.flatMap((item, index) => editsInValue(text, item, before[index], after[index]));
    const items = after.map((value) => {
      const kept = elements[before.findIndex((old) => isSame(old, value))];
      return kept ? text.slice(...kept.range) : inline(value, elements[0]);
    });
    const ranges = elements.map(({ range }) => range);
    return [[...node.range, relisted(text, node.range, ranges, items)]];
  }
  if (node.type === 'TOMLInlineTable') {
    const paths = node.body.map(namesOf);
    const isInPlace = [...changesIn(before, after)].every(([changed]) =>
      paths.some((path) => startsWith(changed, path) && valueAtKeys(after, path) !== undefined),
    );
    if (isInPlace) {
      return paths.flatMap((path, index) =>
        editsInValue(text, node.body[index]!.value, valueAtKeys(before, path), valueAtKeys(after, path)),
      );
    }
  }
  return [[...node.range, inline(after, node)]];
}

/** `text` holds `before` and ends with a line break. Only what differs is written anew. */
export function editToml(text: string, before: unknown, after: unknown): string {
  const { body } = parser().parseTOML(normalizeToml(text), { tomlVersion: '1.1' }).body[0];
  const headed = body.filter((node) => node.type === 'TOMLTable');
  const tables = [
    { path: [] as KeyPath, pairs: body.filter((node) => node.type === 'TOMLKeyValue'), header: undefined },
    ...headed.map((header) => ({ path: header.resolvedKey, pairs: header.body, header })),
  ];
  const pairs = tables.flatMap((table) =>
    table.pairs.map((node) => ({ node, path: [...table.path, ...namesOf(node)] })),
  );
  const edits: TextEdit[] = [];
  const removeLines = ([start, end]: [number, number]): void =>
    void edits.push([lineStartAt(text, start), nextLineAt(text, end), '']);
  const changedPairs = new Set<(typeof pairs)[number]>();
  const newTables: string[] = [];

  for (const [path, value] of changesIn(before, after)) {
    const owner = pairs.find((pair) => startsWith(path, pair.path));
    if (owner) {
      changedPairs.add(owner);
      continue;
    }
    const below = headed.filter(({ resolvedKey }) => startsWith(resolvedKey, path));
    const old = valueAtKeys(before, path);
    if (Array.isArray(old) && Array.isArray(value) && value.length > 0 && value.every(isPlainObject)) {
      // A list of [[tables]] keeps its leading tables that are unchanged, and gets the others at the end.
      const differing = old.findIndex((item, index) => !isSame(item, value[index]));
      const kept = differing < 0 ? old.length : differing;
      for (const table of below) if (Number(table.resolvedKey[path.length]) >= kept) removeLines(table.range);
      const header = `[[${dotted(path.filter((key) => typeof key === 'string'))}]]`;
      newTables.push(...value.slice(kept).map((item) => ['', header, ...pairsOf(item), ''].join('\n')));
      continue;
    }
    const home = tables
      .filter((table) => table.path.length < path.length && startsWith(path, table.path))
      .reduce((a, b) => (b.path.length > a.path.length ? b : a));
    for (const table of below) removeLines(table.range);
    for (const node of home.pairs) if (startsWith([...home.path, ...namesOf(node)], path)) removeLines(node.range);
    if (value === undefined) continue;
    const last = home.pairs.at(-1) ?? home.header;
    const place = nextLineAt(text, last ? last.range[1] : (/^\r?\n/.exec(text)?.[0].length ?? 0));
    edits.push([place, place, `${dotted(path.slice(home.path.length))} = ${inline(value)}\n`]);
  }
  for (const { node, path } of changedPairs) {
    const value = valueAtKeys(after, path);
    if (value === undefined) removeLines(node.range);
    else edits.push(...editsInValue(text, node.value, valueAtKeys(before, path), value));
  }
  return edited(text, [...edits, [text.length, text.length, newTables.join('')]]);
}

export const writeToml = (value: unknown): string => toml().stringify(value);
