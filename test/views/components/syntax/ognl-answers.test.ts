/*
 * Each line of answers.tsv has a generated expression and the answer of OGNL 2.7.3, recorded with Answer.java. A third
 * column holds Pagewright's answer where it differs; docs/reference/tapestry/component-expressions.md lists the kinds of difference.
 */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SiteError } from '../../../../src/errors/site-error.js';
import { textOf } from '../../../../src/java/values/text.js';
import { compileExpression } from '../../../../src/views/components/syntax/ognl/expression.js';

const self: Record<string, unknown> = {
  ...{ n: 50, zero: 0, price: 2.5, name: 'Mia', digits: '12', blank: '', yes: true, no: false },
  ...{ none: null, list: [3, 1, 2], map: { a: 1 } },
};
const root = { self, get: (name: string) => self[name], set: () => false, call: () => null, noteChange() {} };

function answerTo(text: string): string {
  try {
    return `=${textOf(compileExpression(text, { source: { name: 'T.html', text }, offset: 0 }).read(root))}`;
  } catch (error) {
    if (error instanceof SiteError && error.cause === undefined) return 'error';
    throw error;
  }
}

/** Java and JavaScript both leave the last digit of a power open, and it differs between versions of Node. */
function agrees(text: string, expected = ''): boolean {
  const answer = answerTo(text);
  const ratio = Number(answer.slice(1)) / Number(expected.slice(1));
  return answer === expected || (text.includes('@@pow') && ratio !== 1 && Math.abs(ratio - 1) <= 2 * Number.EPSILON);
}

test('answers as OGNL does, but for the known differences', () => {
  const lines = readFileSync(new URL('../../../fixtures/ognl/answers.tsv', import.meta.url), 'utf8').split('\n');
  const rows = lines.filter(Boolean).map((line) => line.split('\t'));
  expect(rows).toHaveLength(2000);
  expect(rows.filter(([text = '', theirs, ours]) => !agrees(text, ours ?? theirs))).toEqual([]);
});
