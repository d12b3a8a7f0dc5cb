import type { SourceMap } from 'node:module';
import { asSiteError, messageOf, SiteError } from '../site-error.js';
import { placeAt, type Source } from '../source.js';

const COMPILED_FRAME = /compiled:(.+?):(\d+):(\d+)/g;

/** By path, so a reload replaces the entry. */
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

/** The stack of an error, with the lines of site modules as their authors wrote them. */
function stackOf(error: Error): string {
  return (error.stack ?? error.message).replace(
    COMPILED_FRAME,
    (frame, diskPath: string, line: string, column: string) => {
      const origin = originOf(diskPath, line, column);
      return origin ? `${diskPath}:${origin.line}:${origin.column}` : frame;
    },
  );
}

/** Places what site code threw at the innermost line of a site module that it came through. */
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

/** A report, and the stack of each foreign error that lies behind it. */
export function fullReport(thrown: unknown): string {
  const chain = [thrown];
  let last = thrown;
  while (last instanceof Error && last.cause instanceof Error && chain.length <= MAX_CAUSES) {
    if (chain.includes((last = last.cause))) break;
    chain.push(last);
  }
  return chain.map(reportOf).join('\nCaused by ');
}
