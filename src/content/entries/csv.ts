import type * as Csv from 'csv-parse/sync';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { checkUntrustedCells, checkUntrustedLength, checkUntrustedRows } from './data-limits.js';
import { recordOf } from '../../java/values/key-order.js';

const csv = lazyPackage<typeof Csv>('csv-parse/sync');

/** Excel's way to name the separator, on a line of its own. */
const SEPARATOR_LINE = /^"?sep=(.)"?[\r\n]/i;
/** A comma comes last, since it is the likeliest to be part of a name. */
const SEPARATORS = ['\t', ';', ','];

/** The separator that the first row has most of, outside quotes. */
function separatorOf(text: string): string {
  const row =
    /[^\r\n]+/.exec(
      text
        .slice(0, 20_000)
        .trimStart()
        .replace(/"[^"]*"/g, 'x'),
    )?.[0] ?? '';
  const counts = SEPARATORS.map((separator) => row.split(separator).length);
  const most = Math.max(...counts);
  return (most > 1 ? SEPARATORS[counts.indexOf(most)] : undefined) ?? ',';
}

/** One map for each row, from the names in the first row to text. */
export function readCsv(source: Source, isTrusted: boolean): Record<string, string>[] {
  const { text } = source;
  const start = { source, offset: 0 };
  if (!isTrusted) checkUntrustedLength('CSV', text.length, start);
  const broken = (reason: string, line: number): SiteError => {
    const offset = text.split(/(?<=\n|\r(?!\n))/, line - 1).join('').length;
    return new SiteError('invalid-data', `the CSV cannot be read: ${reason}`, {
      place: { source, offset },
      hint: 'The first row names every column, once. Put a value in double quotes if it holds the separator.',
    });
  };
  const stated = SEPARATOR_LINE.exec(text)?.[1];
  const rows: Record<string, string>[] = [];
  let names: string[] | undefined;
  const add = (cells: string[], line: number): void => {
    if (!names) {
      const seen = new Set<string>();
      const repeated = (names = cells).find((name) => name && seen.size === seen.add(name).size);
      if (repeated) throw broken(`two columns are named "${repeated}"`, line);
      return;
    }
    const header = names;
    // Exported tables often start with an unnamed column of row numbers.
    const stray = cells.findIndex((cell, column) => cell && column > 0 && !header[column]);
    if (stray >= 0) throw broken(`column ${stray + 1} has a value, but no name in the first row`, line);
    if (!isTrusted) checkUntrustedCells((rows.length + 1) * header.length, start);
    rows.push(recordOf(header.flatMap((name, column) => (name ? [[name, cells[column] ?? ''] as const] : []))));
  };
  try {
    // The library builds an error for each row of another length than the first, even when it lets the row pass.
    if (!isTrusted) checkUntrustedRows(text, start);
    csv().parse(text, {
      delimiter: stated ?? separatorOf(text),
      record_delimiter: ['\r\n', '\n', '\r'],
      from_line: stated ? 2 : 1,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      trim: true,
      on_record: (record: string[], { lines }) => {
        const cells = record.map((cell) => cell.trim());
        if (cells.some(Boolean)) add(cells, lines);
        return null;
      },
    });
  } catch (cause) {
    if (cause instanceof SiteError) throw cause;
    throw broken(messageOf(cause), (cause as { lines?: number }).lines ?? 1);
  }
  return rows;
}
