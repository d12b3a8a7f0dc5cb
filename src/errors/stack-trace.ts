import type { SourceMap } from 'node:module';
import { asSiteError, messageOf, SiteError } from './site-error.js';
import { placeAt, type Source } from './source.js';

const COMPILED_FRAME = /compiled:(.+?):(\d+):(\d+)/g;

/** Keyed by path, so a reload replaces the entry. */
const compiled = new Map<string, { source: Source; map: SourceMap }>();

/** Returns the file name to run the compiled code under. */
export function registerCompiled(diskPath: string, source: Source, map: SourceMap): string {
  compiled.set(diskPath, { source, map });
  return `compiled:${diskPath}`;
}

function originOf(diskPath = '', line = '', column = ''): { line: number; column: number } | undefined {
  const entry = compiled.get(diskPath)?.map.findEntry(Number(line) - 1, Number(column) - 1);
  if (!entry || !('originalLine' in entry)) return undefined;
  return { line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

/** An error's stack, with frames in site modules mapped back to their source lines. */
function stackOf(error: Error): string {
  return (error.stack ?? error.message).replace(
    COMPILED_FRAME,
    (frame, diskPath: string, line: string, column: string) => {
      const origin = originOf(diskPath, line, column);
      return origin ? `${diskPath}:${origin.line}:${origin.column}` : frame;
    },
  );
}

/** Converts a thrown value to a SiteError located at the innermost stack frame in a site module. */
export function locateInModule(thrown: unknown, code: string): SiteError {
  const error = asSiteError(thrown, code);
  if (error.place || !(thrown instanceof Error)) return error;
  const [[, diskPath = '', line, column] = []] = (thrown.stack ?? '').matchAll(COMPILED_FRAME);
  const [origin, source] = [originOf(diskPath, line, column), compiled.get(diskPath)?.source];
  if (origin && source) error.place = placeAt(source, origin.line, origin.column);
  return error;
}

const MAX_CAUSES = 8;

function reportOf(thrown: unknown): string {
  if (thrown instanceof SiteError) return thrown.report;
  return thrown instanceof Error ? stackOf(thrown) : messageOf(thrown);
}

/** An error's report, followed by the report or stack of each error in its `cause` chain. */
export function fullReport(thrown: unknown): string {
  const chain = [thrown];
  let last = thrown;
  while (last instanceof Error && last.cause instanceof Error && chain.length <= MAX_CAUSES) {
    if (chain.includes((last = last.cause))) break;
    chain.push(last);
  }
  return chain.map(reportOf).join('\nCaused by ');
}
