import { finishContentLines } from './content-lines.js';
import { finishCsv } from './csv.js';
import type { OutputKind } from './escapers.js';
import type { Markup } from './markup.js';

/** The text of a whole page. Formats in which data decides how the text before it is quoted are escaped here. */
export function finishPage(page: Markup, kind: OutputKind): string {
  if (kind === 'csv') return finishCsv(page);
  if (kind === 'tsv') return finishCsv(page, '\t');
  return kind === 'contentLines' ? finishContentLines(page) : page.text;
}
