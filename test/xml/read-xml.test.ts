import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SiteError } from '../../src/errors/site-error.js';
import { readXml } from '../../src/xml/read-xml.js';
import { placeOf } from '../../src/xml/xml-element.js';

const seeded = { seed: 1987, numRuns: 300 };
const read = (text) => readXml({ name: 'a.xml', text });
const escape = (text) => text.replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

const text = fc.string({ unit: fc.constantFrom(...'a <>&"\'=é🐕') });
const { element } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom('page', 'page-action', 'é', 'x:y'),
    attributes: fc.dictionary(fc.constantFrom('name', 'path', 'constructor'), text, { noNullPrototype: true }),
    text: text.map((written) => written.trim()),
    children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('element'), { maxLength: 3 })),
  }),
}));

function write({ name, attributes, text, children }, prefix = '') {
  const tag = name.includes(':') ? name : prefix + name;
  const written = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(value)}"`);
  return `<${tag}${written.join('')}>${escape(text)}${children.map((child) => write(child, prefix)).join('\r\n')}</${tag}>`;
}

const plain = (read) => ({
  name: read.name,
  attributes: read.attributes,
  text: read.text,
  children: read.getChildren().map(plain),
});
const descendants = (parent) => [parent, ...parent.getChildren().flatMap(descendants)];
const prolog = fc.constantFrom('', '\n<?xml version="1.0"?>\n', '<!DOCTYPE page SYSTEM "page.dtd"><!-- 🐕 -->');

test('what is written is read back, with or without the jpublish: prefix', () => {
  fc.assert(
    fc.property(prolog, element, fc.constantFrom('', 'jpublish:'), (start, tree, prefix) => {
      expect(plain(read(start + write(tree, prefix)))).toEqual(tree);
    }),
    seeded,
  );
});

test('the place of each element is its start tag', () => {
  fc.assert(
    fc.property(prolog, element, (start, tree) => {
      const xml = start + write(tree);
      for (const found of descendants(read(xml))) {
        expect(xml.slice(placeOf(found).offset).startsWith(`<${found.name}`)).toBe(true);
      }
    }),
    seeded,
  );
});

test('a damaged document is read, or refused with a place inside it', () => {
  const damage = fc.constantFrom('', '<', '>', '&', '"', '&#0;', '&nope;', '</b>', '<![CDATA[', '<!--', '\0');
  fc.assert(
    fc.property(element, fc.nat(), fc.nat(4), damage, (tree, position, cut, inserted) => {
      const whole = write(tree);
      const at = position % whole.length;
      const xml = whole.slice(0, at) + inserted + whole.slice(at + cut);
      try {
        read(xml);
      } catch (error) {
        expect(error).toBeInstanceOf(SiteError);
        expect(error.code).toBe('malformed-xml');
        expect(error.place.offset).toBeLessThanOrEqual(xml.length);
      }
    }),
    { ...seeded, numRuns: 1000 },
  );
});

test('a mistake after characters outside the basic plane has the right column', () => {
  expect(() => read('<a>\n🐕🐕 <b></c></a>')).toThrow(
    expect.objectContaining({ summary: expect.stringMatching(/^a\.xml:2:9 /) }),
  );
});

test('entities do not multiply', () => {
  const root = read('<!DOCTYPE a [<!ENTITY one "ha"><!ENTITY two "&one;&one;">]><a>&one; &two; &eacute;</a>');
  expect(root.text).toBe('ha &one;&one; é');
});

test.each([201, 50_000])('%i nested elements are refused', (depth) => {
  expect(() => read('<a>'.repeat(depth) + '</a>'.repeat(depth))).toThrow(/nested more than 200 deep/);
});
