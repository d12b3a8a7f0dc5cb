import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tag, untag } from '../../../../src/views/components/interaction/state-signer.js';

it('gives back any data as it was', () => {
  const values = [
    fc.string({ unit: 'binary' }),
    fc.double().filter((n) => !Object.is(n, -0)),
    fc.boolean(),
    fc.constant(null),
    fc.bigInt(),
    fc.date(),
  ];
  const data = fc.anything({ values, withMap: true, withSet: true, maxDepth: 3 });
  fc.assert(
    fc.property(data, (value) => void expect(untag(JSON.parse(JSON.stringify(tag(value))))).toEqual(value)),
    { seed: 7 },
  );
});

it('refuses what would come back as something else', () => {
  expect(() => tag(new URL('http://a/'))).toThrow('an instance of URL cannot travel');
});
