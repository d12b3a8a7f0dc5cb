import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readProperty } from '../../../src/java/values/access.js';
import { MISSING } from '../../../src/java/values/guard.js';
import { render } from './memory-host.js';

test('a property answers to every spelling, on any kind of object', () => {
  class WithGetter {
    get path(): string {
      return 'p';
    }
  }
  class WithMethod {
    getPath(): string {
      return 'p';
    }
  }
  for (const x of [{ path: 'p' }, new WithGetter(), new WithMethod()]) {
    expect(render('$x.path$x.Path$x.getPath()#foreach($y in [$x])$y.path$y.Path#end', { x })).toBe('ppppp');
  }
});

test('an unknown property falls back to get(name)', () => {
  expect(render('$x.motto', { x: { get: (name: string) => `${name}!` } })).toBe('motto!');
});

test('#set goes through a setter, which prints nothing when called', () => {
  class Page {
    #title = '';
    getTitle(): string {
      return this.#title;
    }
    setTitle(title: string): void {
      this.#title = title.toUpperCase();
    }
  }
  expect(render('#set($x.title = "a")$x.title$x.setTitle("b")$x.Title', { x: new Page() })).toBe('AB');
});

test('a missing property is told from a null one', () => {
  expect([readProperty({ a: undefined }, 'a'), readProperty({}, 'a')]).toEqual([null, MISSING]);
});

test("an array's extra properties can be read", () => {
  const rows = Object.assign([1], { total: 9, hasNext: true });
  expect(render('$rows.total $rows.hasNext $rows.hasNext() $rows.length $rows', { rows })).toBe('9 true true 1 [1]');
});

test("Maps, Sets and generators have Java's methods", () => {
  const variables = { map: new Map([['a', 1]]), set: new Set(['a']), items: [1, 2].values() };
  const template = '$map.a $map.size() $set.add("a") $set.add("b") $set $items.next()#foreach($x in $items) $x#end';
  expect(render(template, variables)).toBe('1 1 false true [a, b] 1 2');
});

test("a Date prints and answers as Java's does", () => {
  const day = new Date(2004, 9, 19, 14, 5);
  expect(render('$day|$day.year $day.before($now)', { day, now: new Date() })).toMatch(
    /^Tue Oct 19 14:05:00 \S+ 2004\|104 true$/,
  );
});

test('a collection that holds itself can be printed', () => {
  expect(render('#set($a = [])#set($added = $a.add($a))$a')).toBe('[(this Collection)]');
});

test('a price prints with its shortest digits', () => {
  fc.assert(
    fc.property(fc.integer({ min: -999_999_999, max: 999_999_999 }), (cents) => {
      expect(render('$x', { x: cents / 100 })).toBe(String(cents / 100));
    }),
  );
});

test.each([
  ['5$ or 5#', '5$ or 5#'],
  ['#macro(m $a, $b)$a$b#end#m(1, 2)', '12'],
  ['#set($name = "a")$name[]', 'a[]'],
  ['this.#run(a + b) #include <stdio.h>', 'this.#run(a + b) #include <stdio.h>'],
  ['#set($list = [])#macro(m $a)$a$a#end#m($list.add(1))$list', 'truetrue[1]'],
  ['#macro(i)($bodyContent)#end#macro(o)#@i()$bodyContent#end#end#@o()a#end', '(a)'],
  ['#set($in = 3)#set($a = $in -1)$a', '2'],
])('%j does the sensible thing', (template, output) => {
  expect(render(template, {}, { output: 'plain' })).toBe(output);
});
