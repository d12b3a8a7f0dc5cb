import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseUrlEncoded } from '../../src/exchange/parameters.js';

const seeded = { seed: 1987, numRuns: 500 };

function parse(encoded, { charset = undefined, maxFields = 100 } = {}) {
  const parameters = new Map();
  parseUrlEncoded(encoded, parameters, { charset, maxFields, status: 400 });
  return parameters;
}

const asMap = (search) => new Map([...search.keys()].map((name) => [name, search.getAll(name)]));

test('what a browser encodes comes back, repeated names in order', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('a', '__proto__', '', 'a=b&c', '+', '\uFEFFa'));
  fc.assert(
    fc.property(fc.array(fc.tuple(text, text)), (pairs) => {
      const search = new URLSearchParams(pairs);
      expect(parse(search.toString())).toEqual(asMap(search));
    }),
    seeded,
  );
});

test('sloppy input is read as URLSearchParams reads it', () => {
  const sloppy = fc.string({ unit: fc.constantFrom('x', '=', '&', '+', '%', '%4', '%zz', '%41', '%26', '%2B', ';') });
  fc.assert(
    fc.property(sloppy, (encoded) => void expect(parse(encoded)).toEqual(asMap(new URLSearchParams(encoded)))),
    seeded,
  );
});

test('a legacy charset is honoured', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'a 犬表ソ&') }), (text) => {
      const encoded = iconv.encode(text, 'shift_jis').toString('hex').replace(/../g, '%$&');
      expect(parse(`q=${encoded}`, { charset: 'shift_jis' }).get('q')).toEqual([text]);
    }),
    seeded,
  );
});

test('as many fields as the limit are taken, and one more is refused', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 50 }), (maxFields) => {
      const fields = Array(maxFields).fill('a=1').join('&');
      expect(parse(fields, { maxFields }).get('a')).toHaveLength(maxFields);
      expect(() => parse(`${fields}&b=2`, { maxFields })).toThrow(`at most ${maxFields} fields`);
    }),
    { ...seeded, numRuns: 50 },
  );
});
