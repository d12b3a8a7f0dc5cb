import type * as Toml from 'smol-toml';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { dateIn } from '../../java/formats/date-text.js';
import { checkLevel, checkUntrustedLength, MAX_DEPTH } from './data-limits.js';

const toml = lazyPackage<typeof Toml>('smol-toml');

/** The library would turn 30 February into a day in March. */
const LATE_DAY = /^[ \t]*[\w-]+[ \t]*=[ \t]*(\d{4}-\d\d-(?:29|30|31))/gm;

/** Gives TOML's values the types that YAML's have. Dates, times and integers past 2^53 become text. */
function plainValueOf(value: unknown, enter: (depth: number) => void, depth = 0): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toISOString().replace(/\.000$/, '');
  enter(depth);
  if (Array.isArray(value)) return value.map((item) => plainValueOf(item, enter, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plainValueOf(item, enter, depth + 1)]));
}

/** Reads the TOML between two offsets. A mistake is reported under `code`, at its place in the whole source. */
export function readToml(
  source: Source,
  code: string,
  isTrusted: boolean,
  start = 0,
  end = source.text.length,
): unknown {
  const place = { source, offset: start };
  if (!isTrusted) checkUntrustedLength('TOML', end - start, place);
  // Lone CRs, and no-break spaces round a name, are replaced one for one, so offsets stay.
  const text = source.text
    .slice(start, end)
    .replace(/\r(?!\n)/g, '\n')
    .replace(/^[ \u00a0]*[\w-]+[ \u00a0]*=[ \u00a0]*/gm, (name) => name.replaceAll('\u00a0', ' '));
  const broken = (reason: string, offset: number): SiteError =>
    new SiteError(code, `the TOML cannot be read: ${reason}`, {
      place: { source, offset: start + offset },
      hint: 'Write lines of name = "value", with text in straight quotes and dates like 2024-03-05.',
    });
  for (const { 1: day = '', index } of text.matchAll(LATE_DAY)) {
    if (!dateIn(day)) throw broken(`there is no such day as ${day}`, index);
  }
  let data: unknown;
  try {
    data = toml().parse(text, { integersAsBigInt: 'asNeeded', maxDepth: MAX_DEPTH });
  } catch (cause) {
    const reason = messageOf(cause).replace(/^Invalid TOML document: |\n.*/gs, '');
    if (reason.includes('excessively nested')) checkLevel(MAX_DEPTH, place);
    const { line = 1, column = 1 } = cause as Partial<Toml.TomlError>;
    const lineStart = text.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, 0);
    throw broken(reason, lineStart + column - 1);
  }
  return plainValueOf(data, (depth) => checkLevel(depth, place));
}
