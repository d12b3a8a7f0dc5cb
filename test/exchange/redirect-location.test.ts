import { validateHeaderValue } from 'node:http';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { redirectLocation } from '../../src/exchange/redirect.js';

const seeded = { seed: 1987, numRuns: 2000 };
const pieces = ['/', '\\', '.', '..', '\t', '\r\n', ' ', '%2f', '%2e', '%', '?', '#', '@', 'other.test', 'club', 'é'];
const value = fc.string({ unit: fc.constantFrom(...pieces, '\ud800', '\0') });
const origin = fc.record({
  basePath: fc.constantFrom('', '/club'),
  path: fc.constantFrom('/index.html', '/a/b c.wml', '/é?/100%.html'),
  addressOf: fc.constant((target: string) => target),
});

test('a value without a scheme stays on the site, under its base path', () => {
  fc.assert(
    fc.property(value, origin, (written, from) => {
      const url = new URL(redirectLocation(written, from), 'http://site.test/');
      expect(url.origin).toBe('http://site.test');
      expect(url.pathname.startsWith(`${from.basePath}/`)).toBe(true);
    }),
    seeded,
  );
});

test('any value makes a header of printable ASCII', () => {
  const anyValue = fc.tuple(fc.constantFrom('', 'https://'), fc.oneof(value, fc.string({ unit: 'binary' })));
  fc.assert(
    fc.property(anyValue, origin, (parts, from) => {
      const location = redirectLocation(parts.join(''), from);
      validateHeaderValue('location', location);
      expect(location).toMatch(/^[!-~]+$/);
    }),
    seeded,
  );
});

test('a completed target keeps its query and its fragment', () => {
  const name = fc.stringMatching(/^(\/[a-b]{1,3}(\.\d)?)*\/[d-z]{1,5}$/);
  const rest = fc.stringMatching(/^([?#][a-z=&./]*)?$/);
  fc.assert(
    fc.property(name, rest, origin, (page, query, from) => {
      const location = redirectLocation(page + query, { ...from, addressOf: (target) => `${target}.wml` });
      expect(location).toBe(`${from.basePath}${page}.wml${query}`);
    }),
    { ...seeded, numRuns: 300 },
  );
});
