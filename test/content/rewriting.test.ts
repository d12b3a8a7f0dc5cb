import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document } from '../../src/content/entries/document.js';
import { storedTextOf, writtenValueOf } from '../../src/content/writing/stored-text.js';

const documentOf = (path, text) => new Document(path, { source: { name: path, text }, lastModified: new Date() }, true);

function changed(text, change, path = 'a.md') {
  const document = documentOf(path, text);
  const value = writtenValueOf(document);
  change(value);
  return storedTextOf(path, value, document);
}

const YAML = `---
# About the post
title:   'Boats'   # short
date: 2024-3-5
tags: [ "a", b ]
crew:
  - Ada # stroke
  - Bo
blank:
author: &who
    name: Cy
    city: "Ely"
editor: *who
notes: |
  one
  two

# The end
---
Text
`;

const TOML = `+++
# About the post
title   = 'Boats' # short
date = 2024-03-05
tags = [
  "a",
  "b",
]
author = { name = "Cy", age = 3 }

[extra]
# why
ratio = 1.0

[[crew]]
name = "Ada" # stroke
+++
Text
`;

const CASES = [
  [YAML, (it) => (it.title = "Cy's"), "'Boats'", "'Cy''s'"],
  [YAML, (it) => (it.date = '2025-01-01'), '2024-3-5', '2025-01-01'],
  [YAML, (it) => it.tags.push('c'), 'b ]', 'b, "c" ]'],
  [YAML, (it) => it.crew.push('Di'), '  - Bo\n', '  - Bo\n  - Di\n'],
  [YAML, (it) => it.crew.pop(), '  - Bo\n', ''],
  [YAML, (it) => (it.blank = 'x: y'), 'blank:', 'blank: "x: y"'],
  [YAML, (it) => (it.notes = 'three\nfour\n'), 'one\n  two', 'three\n  four'],
  [YAML, (it) => delete it.date, 'date: 2024-3-5\n', ''],
  [YAML, (it) => (it.draft = true), '  two\n', '  two\ndraft: true\n'],
  [YAML, (it) => (it.author.city = 'Rye'), '"Ely"', '"Rye"'],
  [YAML, (it) => (it.body = 'New'), /Text\n/, 'New'],
  [TOML, (it) => (it.title = 'Oars'), 'Boats', 'Oars'],
  [TOML, (it) => (it.date = '2025-01-01'), '2024-03-05', '2025-01-01'],
  [TOML, (it) => it.tags.push('c'), '"b",\n', '"b",\n  "c",\n'],
  [TOML, (it) => it.author.age++, 'age = 3', 'age = 4'],
  [TOML, (it) => it.extra.ratio++, '1.0', '2.0'],
  [TOML, (it) => (it.extra.new = 'x'), '1.0\n', '1.0\nnew = "x"\n'],
  [TOML, (it) => (it.draft = true), '3 }\n', '3 }\ndraft = true\n'],
  [TOML, (it) => delete it.date, 'date = 2024-03-05\n', ''],
  [TOML, (it) => it.crew.push({ name: 'Bo' }), 'stroke\n', 'stroke\n\n[[crew]]\nname = "Bo"\n'],
  ['---\n---\nText\n', (it) => (it.a = 1), '---\n', '---\na: 1\n'],
  ['+++\n+++\nText\n', (it) => (it.a = 1), '+++\n', '+++\na = 1\n'],
  ['Text\n', (it) => (it.a = 1), 'Text', '---\na: 1\n---\nText'],
  ['{\n\t"a": 1.0,\n\t"b": 2\n}\nText\n', (it) => it.b++, '2', '3'],
];

test.for(['\n', '\r\n'])('one change alters only its own place, and none alters nothing, with %j', (end) => {
  for (const [text, change, from, to] of CASES) {
    const saved = text.replaceAll('\n', end);
    expect(changed(saved, () => {})).toBe(saved);
    expect(changed(saved, change), String(change)).toBe(text.replace(from, to).replaceAll('\n', end));
  }
});

test("an entry's data, with its dates, is put back as it was written", () => {
  for (const text of [YAML, TOML]) {
    const document = documentOf('a.md', text);
    expect(storedTextOf('a.md', { ...document.data, body: document.body }, document)).toBe(text);
  }
});

test('JSON keeps its layout, unless its keys are given in a new order', () => {
  const stored = (value) => storedTextOf('a.json', value, documentOf('a.json', '{"a": 1.0, "b": 2}\n'));
  expect([stored({ a: 1, b: 3 }), stored({ b: 2, a: 1 })]).toEqual([
    '{"a": 1.0, "b": 3}\n',
    '{\n  "b": 2,\n  "a": 1\n}\n',
  ]);
});

test('any values are read back as they were given, and the first comment stays', () => {
  const unit = fc.constantFrom(...'a \n"\'#:,[{-\\é\t\u00a0', '---', '+++', 'yes', '1', '\r\n', '"""');
  const key = fc.constantFrom('a', 'b c', 'name', 'city', 'x.y');
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(fc.string({ unit }), fc.integer(), fc.boolean()),
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  const field = fc.constantFrom('title', 'date', 'tags', 'crew', 'blank', 'editor', 'notes', 'extra', 'new');
  const steps = fc.array(fc.tuple(field, fc.option(value, { nil: undefined })), { maxLength: 4 });
  const roundTrip = fc.property(fc.constantFrom(YAML, TOML), steps, (text, steps) => {
    for (const [name, value] of steps) {
      const wanted = { ...writtenValueOf(documentOf('a.md', text)), [name]: value };
      text = storedTextOf('a.md', wanted, documentOf('a.md', text));
      expect(writtenValueOf(documentOf('a.md', text))).toEqual(wanted);
      expect(text).toContain('# About the post');
    }
  });
  fc.assert(roundTrip, { seed: 7, numRuns: 300 });
});
