import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document } from '../../src/content/entries/document.js';

const summaryOf = (text: string) =>
  new Document('a.html', { source: { name: 'a.html', text }, lastModified: new Date(0) }, true).summary;

test('a summary is the same however far into the text its paragraph lies', () => {
  const parts = ['<p>', '</p>', 'one ', 'two ', '! ', '<!--', '-->', '<figure>', '</figure>', '<h2>', '</h2>'];
  const html = fc.array(fc.constantFrom(...parts), { maxLength: 20, size: 'max' }).map((list) => list.join(''));
  fc.assert(
    fc.property(html, fc.integer({ min: 420, max: 520 }), (text, spaces) => {
      expect(summaryOf(' '.repeat(spaces) + text)).toBe(summaryOf(text));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
