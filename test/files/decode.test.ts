import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/files/decode.js';

const seeded = { seed: 1987, numRuns: 500 };
const anyText = fc.string({ unit: 'grapheme' });
const western = fc.string({ unit: fc.constantFrom(...'ab <>é€“”üßÿ–') });

test('a byte order mark decides, whatever is configured or declared', () => {
  const encoding = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be');
  const start = fc.constantFrom('', '<?xml version="1.0" encoding="ISO-8859-2"?>');
  fc.assert(
    fc.property(start, anyText, encoding, (declaration, text, saved) => {
      const bytes = iconv.encode(declaration + text, saved, { addBOM: true });
      expect(decodeText(bytes, 'a.xml', 'koi8-r')).toBe(declaration + text);
    }),
    seeded,
  );
});

test('an XML declaration wins over the configured encoding', () => {
  fc.assert(
    fc.property(western, fc.constantFrom('UTF-8', 'utf8', 'Cp1252', 'macintosh'), (text, declared) => {
      const xml = `<?xml version="1.0" encoding="${declared}"?><a>${text.replaceAll('€', '')}</a>`;
      expect(decodeText(iconv.encode(xml, declared), 'a.xml', 'koi8-r')).toBe(xml);
    }),
    seeded,
  );
});

test('the configured encoding wins over UTF-8', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a собака') }), (text) => {
      expect(decodeText(iconv.encode(text, 'koi8-r'), 'a.html', 'koi8-r')).toBe(text);
    }),
    seeded,
  );
});

test('plain UTF-8 is read as it is', () => {
  fc.assert(
    fc.property(anyText, (text) => void expect(decodeText(Buffer.from(text), 'a.html')).toBe(text)),
    seeded,
  );
});

test('what is not UTF-8 is an error, except in a .properties file', () => {
  fc.assert(
    fc.property(western, (text) => {
      const bytes = iconv.encode(`<p>${text}`, 'windows-1252');
      fc.pre(!isUtf8(bytes));
      expect(() => decodeText(bytes, 'a.html')).toThrow('a.html is not UTF-8');
      expect(decodeText(bytes, 'a.properties')).toBe(`<p>${text}`);
    }),
    seeded,
  );
});

test.each(['utf-16le', 'utf-16be'])('%s with no byte order mark is an error unless it is configured', (encoding) => {
  for (const text of ['<p>Rex', 'Привет\nмир']) {
    expect(() => decodeText(iconv.encode(text, encoding), 'a.md')).toThrow('a.md is not UTF-8');
    expect(decodeText(iconv.encode(text, encoding), 'a.md', encoding)).toBe(text);
  }
});

test('a NUL that an export left after a value is no sign of UTF-16', () => {
  expect(decodeText(Buffer.from('name\nRex\0\n'), 'a.csv')).toBe('name\nRex\0\n');
});

test('one stray byte is an error, even after a byte order mark', () => {
  for (const text of ['Café 日本 🐕 Rex', '\ufeffRex'])
    expect(() => decodeText(Buffer.concat([Buffer.from(text), Buffer.from([0x92])]), 'a.md')).toThrow('not UTF-8');
});
