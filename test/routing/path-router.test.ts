import { createRequire } from 'node:module';
import Router from '@koa/router';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { PathRouter } from '../../src/urls/path-router.js';
import { parseRoutePattern } from '../../src/urls/route-pattern.js';

function routerOf(patterns: string[]) {
  const router = new PathRouter<number>();
  patterns.forEach((pattern, index) => router.add(parseRoutePattern(pattern, undefined), [], index));
  return router;
}

test('the tree of routers finds what one router would, in the same order', () => {
  const segments = (...choices: string[]) => fc.array(fc.constantFrom(...choices), { maxLength: 3 });
  const pattern = segments('a', 'b', ':p', 'a:p', ':p.b', '*p', 'a*p').map(
    (parts) => `/${parts.map((part, index) => part.replace('p', `p${index}`)).join('/')}`,
  );
  const fits = (patterns: string[], parts: string[], end: string) => {
    const path = `/${parts.join('/')}${parts.length > 0 ? end : ''}`;
    const plain = new Router({ sensitive: true });
    for (const one of patterns) plain.register(one, [], []);
    const expected = plain.match(path, 'GET').path.map((layer) => plain.stack.indexOf(layer));
    expect(
      routerOf(patterns)
        .match(path)
        .map(({ value }) => value),
    ).toEqual(expected);
  };
  fc.assert(fc.property(fc.array(pattern), segments('a', 'b', 'ab', 'a.b'), fc.constantFrom('', '/'), fits), {
    seed: 1,
    numRuns: 500,
  });
});

test('among 3,000 patterns, a path is compared only with those along its way', () => {
  const numbers = Array.from({ length: 1000 }, (_, index) => index);
  const router = routerOf(numbers.flatMap((n) => [`/news/${n}.html`, `/:lang/old-${n}`, `/news/${n}/*rest`]));
  // The server loads the package's CommonJS build, whose class is not the imported one.
  const { Router: Loaded } = createRequire(import.meta.url)('@koa/router');
  const match = vi.spyOn(Loaded.prototype, 'match');
  expect(router.match('/news/today.html')).toEqual([]);
  expect(match).not.toHaveBeenCalled();
  expect(router.match('/fr/old-7')).toMatchObject([{ params: { lang: 'fr' } }]);
  expect(match.mock.contexts.map((one) => (one as Router).stack.length)).toEqual([1]);
  match.mockRestore();
});
