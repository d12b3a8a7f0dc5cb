/*
 * Compares generated templates with Apache Velocity, and prints each difference as a line of JSON.
 * Arguments: how many templates, then the reference command. docs/reference/velocity.md shows how to run it.
 */
import { execFileSync } from 'node:child_process';
import { SiteError } from '../../../src/errors/site-error.js';
import { generatedCase, type Case } from './generator.js';
import { render } from './memory-host.js';

const [count, command, ...args] = process.argv.slice(2);
if (!command || !(Number(count) > 0)) throw new Error('Usage: compare COUNT REFERENCE-COMMAND [ARGUMENT…]');

const input = Array.from({ length: Number(count) }, (_unused, seed) => JSON.stringify(generatedCase(seed))).join('\n');
const lines = execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: Infinity }).trim().split('\n');
let agreed = 0;
for (const line of lines) {
  const recorded = JSON.parse(line) as Case;
  let ours: string | undefined;
  try {
    ours = await render(recorded.template, structuredClone(recorded.context), { ...recorded, output: 'plain' });
  } catch (error) {
    if (!(error instanceof SiteError)) throw error;
  }
  if (ours === recorded.output) agreed++;
  else console.log(JSON.stringify({ ...recorded, ours }));
}
console.error(`${agreed} of ${lines.length} templates agree`);
