import Router from '@koa/router';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PathRouter } from '../../src/urls/path-router.js';
import { parseRoutePattern } from '../../src/urls/route-pattern.js';

function routerOf(patterns: string[]) {
  const router = new PathRouter<number>();
  patterns.forEach((pattern, index) => router.add(parseRoutePattern(pattern, undefined), [], index));
  return router;
}

test('a site’s patterns find what they would in @koa/router, in the same order', () => {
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

test.each([
  ['/a/{id}/b', '/a/7/b', { id: '7' }],
  ['/a/{id: [0-9]{2}}', '/a/77', { id: '77' }],
  ['/a/{id: [0-9]{2}}', '/a/7', undefined],
  ['/a/{the-rest: .*}', '/a/b/c', { 'the-rest': 'b/c' }],
  ['/c++/(x)/[y]!/12:30', '/c++/(x)/[y]!/12:30', {}],
  ['/a\\:b/\\*c/\\{d\\}', '/a:b/*c/{d}', {}],
  ['/:idé', '/7é', { id: '7' }],
  ['/"a"/100%25/:id', '/"a"/100%/50%', { id: '50%' }],
])('%s, asked for %s, gives %j', (pattern, path, params) => {
  expect(routerOf([pattern]).match(path)[0]?.params).toEqual(params);
});
