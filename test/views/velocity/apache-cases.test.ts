import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Case } from './generator.js';
import { failureOf, render } from './memory-host.js';

function casesIn(file: string): Case[] {
  const lines = readFileSync(new URL(`../../fixtures/velocity/${file}`, import.meta.url), 'utf8').trim();
  return lines.split('\n').map((line) => JSON.parse(line) as Case);
}

/** 1.7 refuses `\"` in a string. It is taken here, because JPublish ships Velocity 1.6. */
const TAKEN_AS_IN_1_6 = ['edge-54'];

describe.each(['cases.jsonl', 'edge-cases.jsonl', 'generated-cases.jsonl'])(
  'as Apache Velocity 1.7 did in %s',
  (file) => {
    const cases = casesIn(file).filter(({ id }) => !TAKEN_AS_IN_1_6.includes(id));

    test.each(cases.filter(({ output }) => output !== undefined))('$id prints the same', async (recorded) => {
      const { template, context, files, output } = recorded;
      expect(await render(template, context, { files, output: 'plain' })).toBe(output);
    });

    test.each(cases.filter(({ output }) => output === undefined))('$id is refused, with a place', async (recorded) => {
      const { template, context, files } = recorded;
      expect((await failureOf(template, context, { files, output: 'plain' })).place).toBeDefined();
    });
  },
);
