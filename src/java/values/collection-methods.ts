import { javaEquals } from './equality.js';
import { MISSING } from './guard.js';
import { JavaIterator } from './iteration.js';
import { hasKey, isMapLike, keysOf, putValue, removeKey, valueAt, mapValues, type MapLike } from './map-view.js';
import { checkIndex, MethodTable, VOID } from './method-table.js';
import { isTemplateMade, plainScalar, storable, templateList } from './plain.js';
import { textOf } from './text.js';

const includes = (items: Iterable<unknown>, value: unknown): boolean =>
  [...items].some((item) => javaEquals(item, value));

const indexIn = (list: unknown[], value: unknown): number => list.findIndex((item) => javaEquals(item, value));

/** A list derived from a template-made collection may contain Markup, so it is marked as template-made too. */
const takenFrom = (origin: unknown, list: unknown[]): unknown[] => (isTemplateMade(origin) ? templateList(list) : list);

function insert(list: unknown[], index: number, items: Iterable<unknown>): boolean {
  const added = Array.from(items, (item) => storable(list, item));
  const rest = list.splice(checkIndex(index, list.length));
  for (const item of added.concat(rest)) list.push(item);
  return added.length > 0;
}

function keepOnly(list: unknown[], wanted: (item: unknown) => boolean): boolean {
  const remaining = list.filter(wanted);
  const changed = remaining.length < list.length;
  list.length = 0;
  for (const item of remaining) list.push(item);
  return changed;
}

export const listMethods = new MethodTable<unknown[]>()
  .reads('size', [], (list) => list.length)
  .reads('isEmpty', [], (list) => list.length === 0)
  .reads('get', ['int'], (list, index) => list[checkIndex(index, list.length - 1)])
  .reads('contains', ['any'], (list, value) => indexIn(list, value) >= 0)
  .reads('containsAll', ['list'], (list, values) => [...values].every((value) => indexIn(list, value) >= 0))
  .reads('indexOf', ['any'], indexIn)
  .reads('lastIndexOf', ['any'], (list, value) => list.findLastIndex((item) => javaEquals(item, value)))
  .reads('subList', ['int', 'int'], (list, start, end) =>
    takenFrom(list, list.slice(checkIndex(start, list.length), checkIndex(end, list.length, start))),
  )
  .reads('toArray', [], (list) => templateList([...list]))
  .reads('clone', [], (list) => templateList([...list]))
  .reads('iterator', [], (list) => new JavaIterator(list.values()))
  .reads('listIterator', [], (list) => new JavaIterator(list.values()))
  .changes('add', ['any'], (list, value) => list.push(storable(list, value)) > 0)
  .changes('add', ['int', 'any'], (list, index, value) => {
    insert(list, index, [value]);
    return VOID;
  })
  .changes('addAll', ['list'], (list, values) => insert(list, list.length, values))
  .changes('addAll', ['int', 'list'], insert)
  .changes('set', ['int', 'any'], (list, index, value) => {
    return list.splice(checkIndex(index, list.length - 1), 1, storable(list, value))[0];
  })
  .changes('remove', ['int'], (list, index) => list.splice(checkIndex(index, list.length - 1), 1)[0])
  .changes('remove', ['any'], (list, value) => {
    const index = indexIn(list, value);
    return index >= 0 && list.splice(index, 1).length > 0;
  })
  .changes('removeAll', ['list'], (list, values) => keepOnly(list, (item) => !includes(values, item)))
  .changes('retainAll', ['list'], (list, values) => keepOnly(list, (item) => includes(values, item)))
  .changes('clear', [], (list) => {
    list.length = 0;
    return VOID;
  });

function resizes(set: Set<unknown>, values: Iterable<unknown>, change: (value: unknown) => void): boolean {
  const before = set.size;
  for (const value of [...values]) change(value);
  return set.size !== before;
}

const addAll = (set: Set<unknown>, values: Iterable<unknown>): boolean =>
  resizes(set, values, (value) => set.add(storable(set, value)));

export const setMethods = new MethodTable<Set<unknown>>()
  .reads('size', [], (set) => set.size)
  .reads('isEmpty', [], (set) => set.size === 0)
  .reads('contains', ['any'], (set, value) => set.has(plainScalar(value)))
  .reads('containsAll', ['list'], (set, values) => [...values].every((value) => set.has(plainScalar(value))))
  .reads('toArray', [], (set) => templateList([...set]))
  .reads('iterator', [], (set) => new JavaIterator(set.values()))
  .changes('add', ['any'], (set, value) => addAll(set, [value]))
  .changes('addAll', ['list'], addAll)
  .changes('remove', ['any'], (set, value) => set.delete(plainScalar(value)))
  .changes('removeAll', ['list'], (set, values) => resizes(set, values, (value) => set.delete(plainScalar(value))))
  .changes('retainAll', ['list'], (set, values) =>
    resizes(set, set, (item) => includes(values, item) || set.delete(item)),
  )
  .changes('clear', [], (set) => {
    set.clear();
    return VOID;
  });

class MapEntry {
  constructor(
    readonly key: unknown,
    readonly value: unknown,
  ) {}

  toString(): string {
    return `${textOf(this.key)}=${textOf(this.value)}`;
  }
}

export const mapMethods = new MethodTable<MapLike>()
  .reads('size', [], (map) => (map instanceof Map ? map.size : keysOf(map).length))
  .reads('isEmpty', [], (map) => keysOf(map).length === 0)
  .reads('get', ['any'], valueAt)
  .reads('getOrDefault', ['any', 'any'], (map, key, fallback) => (hasKey(map, key) ? valueAt(map, key) : fallback))
  .reads('containsKey', ['any'], hasKey)
  .reads('containsValue', ['any'], (map, value) => includes(mapValues(map), value))
  .reads('keySet', [], keysOf)
  .reads('values', [], (map) => takenFrom(map, mapValues(map)))
  .reads('entrySet', [], (map) => keysOf(map).map((key) => new MapEntry(key, valueAt(map, key))))
  .changes('put', ['any', 'any'], putValue)
  .changes('putIfAbsent', ['any', 'any'], (map, key, value) => valueAt(map, key) ?? putValue(map, key, value))
  .changes('putAll', ['any'], (map, other) => {
    if (!isMapLike(other)) return MISSING;
    for (const key of keysOf(other)) putValue(map, key, valueAt(other, key));
    return VOID;
  })
  .changes('remove', ['any'], removeKey)
  .changes('clear', [], (map) => {
    for (const key of keysOf(map)) removeKey(map, key);
    return VOID;
  });
