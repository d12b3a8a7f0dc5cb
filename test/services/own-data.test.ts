import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyValue, isStorable } from '../../src/services/own-data.js';

function objectsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  const parts = value instanceof Map ? [...value].flat() : value instanceof Set ? [...value] : Object.values(value);
  return [value, ...parts.flatMap(objectsIn)];
}

test('a copy of data equals it and shares nothing with it', () => {
  const data = fc.anything({ withMap: true, withSet: true, withBigInt: true, withNullPrototype: true });
  const check = (value) => {
    const copy = copyValue(value);
    const originals = new Set(objectsIn(value));
    expect(isStorable(value) && isDeepStrictEqual(copy, value)).toBe(true);
    expect(objectsIn(copy).filter((part) => originals.has(part))).toEqual([]);
  };
  fc.assert(fc.property(data, check), { seed: 1, numRuns: 200 });
});

test('a cycle is copied as a cycle', () => {
  const owner = { dogs: [] };
  owner.dogs.push({ owner });
  const copy = copyValue(owner);
  expect([isStorable(owner), copy === owner, copy.dogs[0].owner === copy]).toEqual([true, false, true]);
});
