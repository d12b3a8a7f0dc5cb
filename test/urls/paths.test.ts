import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PathPattern } from '../../src/urls/path-pattern.js';
import { canonicalPath, encodePath } from '../../src/urls/paths.js';

const seeded = { seed: 1987, numRuns: 1000 };
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 14 });

describe('canonicalPath', () => {
  const awkward = madeOf('/', '/', '.', '..', 'a', '%2e', '%2F', '%5c', '%00', '%25', '%', 'e%CC%81', '%C3', ' ');
  const names = fc.array(fc.constantFrom('a', 'Dogs.html', 'café', 'a b', '100%', '...', 'x?y'), { minLength: 1 });

  test('leaves no empty segment, dot segment, backslash or control character, and is stable', () => {
    fc.assert(
      fc.property(awkward, (rest) => {
        const path = canonicalPath(`/${rest}`);
        fc.pre(path !== undefined);
        expect(path).toMatch(/^\//);
        expect(path).not.toMatch(/\/\/|\/\.\.?(\/|$)|[\\\p{Cc}]/u);
        expect(canonicalPath(encodePath(path))).toBe(path);
      }),
      seeded,
    );
  });

  test('gives one value for every spelling of a path', () => {
    const separator = fc.constantFrom('/', '//', '/./', '/x/../', '/%2e/', '%2f', '/x/%2E%2e/');
    const spelling = fc.constantFrom(
      (name) => encodeURIComponent(name),
      (name) => encodeURIComponent(name.normalize('NFD')),
      (name) => Buffer.from(name).toString('hex').replace(/../g, '%$&'),
    );
    fc.assert(
      fc.property(names, fc.infiniteStream(fc.tuple(separator, spelling)), (segments, choices) => {
        const spelt = segments.map((name) => {
          const [before, spell] = choices.next().value;
          return before + spell(name);
        });
        expect(canonicalPath(spelt.join(''))).toBe(`/${segments.join('/')}`);
      }),
      seeded,
    );
  });

  test('refuses a path that climbs above the root', () => {
    fc.assert(
      fc.property(names, (segments) => {
        const down = segments.map(encodeURIComponent).join('/');
        expect(canonicalPath(`/${down}${'/..'.repeat(segments.length)}`)).toBe('/');
        expect(canonicalPath(`/${down}${'/..'.repeat(segments.length + 1)}/a`)).toBeUndefined();
      }),
      seeded,
    );
  });
});

describe('PathPattern', () => {
  test('agrees with a regular expression in which * is .*', () => {
    fc.assert(
      fc.property(madeOf('a', 'B', '.', '*', '/a'), madeOf('a', 'A', 'b', '.', '/'), (pattern, path) => {
        const written = `/x${pattern}`;
        const expression = new RegExp(`^${written.replaceAll('.', '\\.').replaceAll('*', '.*')}$`, 'i');
        expect(new PathPattern(written).matches(`/x${path}`)).toBe(expression.test(`/x${path}`));
      }),
      { ...seeded, numRuns: 5000 },
    );
  });

  test('matches whatever is put in place of its stars, in any letter case and either form of accent', () => {
    const word = madeOf('a', 'É', 'Σ', 'σ', 'ς', 'Ж', '.', '+', '(', '1');
    fc.assert(
      fc.property(fc.array(fc.tuple(word, word), { maxLength: 4 }), (parts) => {
        const pattern = new PathPattern(`/${parts.map(([fixed]) => `${fixed}*`).join('')}`);
        const path = `/${parts.flat().join('')}`;
        for (const spelling of [path, path.toUpperCase(), path.toLowerCase(), path.normalize('NFD')]) {
          expect(pattern.matches(spelling)).toBe(true);
        }
      }),
      seeded,
    );
  });

  test('a pattern without its first slash starts at the root', () => {
    expect(['/admin/a', '/x/admin/a'].map((path) => new PathPattern('admin/*').matches(path))).toEqual([true, false]);
  });
});
