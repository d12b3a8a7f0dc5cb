import fc from 'fast-check';
import { expect, test } from 'vitest';
import { advanceMarkup, startIn } from '../../src/views/escaping/markup-state.js';
import { canonicalPath, encodePath, segmentsOf } from '../../src/urls/paths.js';

const textOf = (pieces: string) =>
  fc.array(fc.constantFrom(...pieces.split('|')), { maxLength: 12 }).map((chosen) => chosen.join(''));
const RUNS = { seed: 1, numRuns: 3000 };

test('a plain path is read as one that needs decoding, resolving and encoding', () => {
  fc.assert(
    fc.property(textOf('a|B|_|-|.|..|/|/|/a|\\|é|%41| |?'), (rest) => {
      // A dot segment, which changes nothing, keeps a path from being plain.
      expect(canonicalPath(`/${rest}`)).toBe(canonicalPath(`/./${rest}`));
      expect(segmentsOf(rest)).toEqual(segmentsOf(`./${rest}`));
      expect(`${encodePath(rest)}%20`).toBe(encodePath(`${rest} `));
    }),
    RUNS,
  );
});

test('markup ends in the same state, whether it is read whole or a character at a time', () => {
  const markup = textOf(
    `<p>|</p>|<a href="|<a b="c"|">|"|'|>|<|x| |<script>|</script>|<title>|<STYLE>|<!--|-->|-|<h1 id="|<a b|\nc|=|=d|='|/|<script`,
  );
  fc.assert(
    fc.property(markup, (text) => {
      const [whole, stepped] = [startIn('text'), startIn('text')];
      advanceMarkup(whole, text);
      for (const character of text) advanceMarkup(stepped, character);
      expect(whole).toEqual(stepped);
    }),
    RUNS,
  );
});
