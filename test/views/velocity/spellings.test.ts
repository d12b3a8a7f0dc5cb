import fc from 'fast-check';
import { expect, test } from 'vitest';
import { render as renderWithVelocityjs } from 'velocityjs';
import { Cursor, startScan } from '../../../src/views/velocity/engine/scan/cursor.js';
import { readTokens } from '../../../src/views/velocity/engine/scan/tokens.js';
import { respell } from '../../../src/views/velocity/engine/spellings.js';
import { engineWith, failureOf, render } from './memory-host.js';

const variables = () => ({
  n: 1,
  in: 'in',
  _in: 'underscore',
  map: 'map',
  range: { lt: 5, 'or-else': 6, true: 'yes' },
  tool: { join: (a, b) => `${a} ${b}` },
});
const printing = (expression) => `#set($result = ${expression})$result`;
const valueOf = (expression, given = variables()) => render(printing(expression), given, { output: 'plain' });

function spelt(text) {
  const cursor = new Cursor(startScan({ name: 'page.vm', text }, 100), text, 0);
  return respell(readTokens(cursor, true), cursor);
}

function velocityjsValueOf(expression) {
  try {
    return renderWithVelocityjs(printing(expression), variables());
  } catch {
    return undefined;
  }
}

test.each([
  '$!{dog.owner.getName( "short", 2 )}',
  '$dogs[0].age * -2.5 >= ($limit+1)\n  and not $index["in"]',
  `[1, 'two', [$three..4], false]`,
])('velocityjs is given %j as it is written', (text) => {
  expect(spelt(text)).toBe(text);
});

// If velocityjs learns one of these, the test fails, and the adaptation can go.
test.each([
  ['a variable named like a keyword', '$in + $_in', 'inunderscore'],
  ['a member named like a keyword', '$range.lt + $range.or-else', '11'],
  ['a doubled quote', `"a""b" + 'c''d'`, `a"bc'd`],
  ['a backslash at the end of a string', String.raw`"C:\" + "D:\ " + 'E:\'`, 'C:\\D:\\ E:\\'],
  ['a backslash before a quote', String.raw`"a\"b"`, String.raw`a\"b`],
  ['a point with digits on one side', '1. + .5', '1.5'],
  ['an exponent', '15e-1', '1.5'],
  ['a long negative integer', '-9007199254740993', '-9007199254740993'],
  ['a boolean first in a list', '[true, false]', '[true, false]'],
  ['a boolean index', '$range[true]', 'yes'],
  ['keys that are not strings', '{2: $map, $n: 3}', '{2=map, 1=3}'],
  ['an interpolated key', '{"k$n": 1}', '{k1=1}'],
  ['keys in the order written', '{"2": 0, "1": 0}', '{2=0, 1=0}'],
  ['a list as an operand', '[1] == [1]', 'true'],
  ['a range in parentheses', '([1..2])', '[1, 2]'],
  ['a range with a decimal end', '[1..2.0]', '[1, 2]'],
  ['a bare word as a later argument', '$tool.join(1, word)', '1 null'],
  ['a digit straight after an operator word', '$n eq1', 'true'],
  ['&& before ||', 'true || false && false', 'true'],
  ['< before ==', 'false == 1 < 2', 'false'],
])('%s is adapted for velocityjs', (_spelling, expression, expected) => {
  expect(valueOf(expression)).toBe(expected);
  expect(velocityjsValueOf(expression)).not.toBe(expected);
});

test('a long list or map is given in parts, and stays whole', () => {
  const numbers = Array.from({ length: 2500 }, (_unused, index) => index);
  expect(spelt(`[${numbers.join()}]`).split('.more(')).toHaveLength(3);
  expect(valueOf(`[${numbers.join()}]`)).toBe(`[${numbers.join(', ')}]`);
  expect(valueOf(`{${numbers.map((n) => `${n}:${n}`).join()}}`)).toBe(
    `{${numbers.map((n) => `${n}=${n}`).join(', ')}}`,
  );
});

test('data in #evaluate is one value', () => {
  expect(render(`#set($code = '#set($a = [' + $text + '])$a.size()')#evaluate($code)`, { text: '1, 2' })).toBe('1');
});

test.each(['$map(1, 2)', '-(1)', 'null', '[word]'])('%s, which only velocityjs reads, is refused', async (text) => {
  expect((await failureOf(printing(text))).code).toBe('template-syntax');
});

test('any text in single quotes comes back as it was', () => {
  const text = fc.string({ unit: fc.constantFrom(...`\\'" a$#)\n`) });
  fc.assert(
    fc.property(text, text, (a, b) => {
      const quoted = [a, b].map((part) => `'${part.replaceAll("'", "''")}'`);
      expect(valueOf(quoted.join(' + '))).toBe(a + b);
    }),
    { seed: 1 },
  );
});

test('whatever the tokenizer accepts, velocityjs parses', () => {
  const pieces = `$a $!{in} .not .b( ( ) [ ] { } : , .. 1 -2 .5 "a" '\\' true word ! - eq &&`.split(' ');
  const text = fc.array(fc.constantFrom(' ', ...pieces), { maxLength: 6 }).map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (expression) => {
      const { errors } = engineWith().inspect({ name: 'page.vm', text: printing(expression) });
      for (const error of errors)
        expect([error.code, error.place?.source.name]).toEqual(['template-syntax', 'page.vm']);
    }),
    { seed: 1, numRuns: 3000 },
  );
});
