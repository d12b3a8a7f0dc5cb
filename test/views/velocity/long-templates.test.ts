import { expect, test } from 'vitest';
import { render } from './memory-host.js';

const repeated = (piece: (index: number) => string) => Array.from({ length: 600 }, (_unused, i) => piece(i)).join('');

test('a long #elseif chain takes one branch, and #break leaves it', () => {
  const chain = `#if(false)${repeated((i) => `#elseif($n == ${i})<${i}>#if($n == 300)#break#end`)}#{else}none#end`;
  expect(render(`#foreach($n in [0, 200, 599, 600, 300, 1])${chain},#end.`)).toBe('<0>,<200>,<599>,none,<300>.');
});

test('one #break among many leaves its loop, or else its template', () => {
  const breaks = repeated((i) => `#if($n == ${i})<${i}>#break#end`);
  expect(render(`#foreach($n in [600, 5, 1])${breaks},#end.`)).toBe(',<5>.');
  expect(render(`${breaks}.`, { n: 5 })).toBe('<5>');
  expect(render(`${breaks}.`, { n: 600 })).toBe('.');
});

test.each([
  ['sums', `${'1 + '.repeat(749)}1`, '750'],
  ['conditions', `${'true && '.repeat(749)}true`, 'true'],
  ['negations', `${'!'.repeat(100)}true`, 'true'],
  ['calls', `$text${'.trim()'.repeat(499)}`, 'a'],
])('the longest expression of %s that is allowed still runs', (_kind, expression, expected) => {
  expect(render(`#set($result = ${expression})$result`, { text: ' a ' })).toBe(expected);
});
