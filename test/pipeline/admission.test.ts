import { expect, test } from 'vitest';
import { CacheAdmissionFilter } from '../../src/routing/admission-filter.js';

test('a small cache takes every key, and a large one only those that come again', () => {
  const admission = new CacheAdmissionFilter(100);
  const keys = Array.from({ length: 10_000 }, (_, index) => `/p${index}.html`);
  expect(admission.admits('/first.html', 99)).toBe(true);
  expect(keys.filter((key) => admission.admits(key, 100))).toEqual([]);
  expect(keys.filter((key) => admission.admits(key, 100)).length).toBeGreaterThan(9500);
});
