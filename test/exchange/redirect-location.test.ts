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
  pageType: fc.constantFrom('html', 'wml'),
  hasRoute: fc.constant(() => false),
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

test("a page name gets the current page's type, and its query is kept", () => {
  const name = fc.stringMatching(/^(\/[a-b]{1,3}(\.\d)?)*\/[a-z]{1,5}$/);
  const rest = fc.stringMatching(/^([?#][a-z=&./]*)?$/);
  fc.assert(
    fc.property(name, rest, origin, (page, query, from) => {
      expect(redirectLocation(page + query, from)).toBe(`${from.basePath}${page}.${from.pageType}${query}`);
    }),
    { ...seeded, numRuns: 300 },
  );
});
