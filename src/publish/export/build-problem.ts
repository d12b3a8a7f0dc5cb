import type { Logger } from 'pino';
import { problemListener } from '../../logging/log.js';
import { fullReport } from '../../errors/stack-trace.js';
import { SiteError } from '../../errors/site-error.js';
import { positionOf, type Place } from '../../errors/source.js';

export type BuildProblemKind =
  | 'error'
  | 'broken-link'
  | 'dead-anchor'
  | 'unresolved-reference'
  | 'not-well-formed'
  | 'link-out-of-root'
  | 'site-url-without-base-path'
  | 'placeholder-site-url'
  | 'needs-server';

export interface FilePlace {
  file?: string;
  line?: number;
}

export interface Failure extends FilePlace {
  message: string;
}

/** One cause, with all the pages that it shows on. `--json` prints these. */
export interface BuildProblem extends Failure {
  kind: BuildProblemKind;
  /** The path that a link leads to, with the fragment of a dead anchor. */
  target?: string;
  pages: string[];
}

export const filePlaceOf = (place: Place | undefined): FilePlace =>
  place ? { file: place.source.name, line: positionOf(place).line } : {};

/** A log for templates' warnings, which adds each reference without a value to `problems`. */
export const referenceListener = (problems: BuildProblem[]): Logger =>
  problemListener(({ code, message, place }) => {
    if (code === 'unresolved-reference') problems.push({ kind: code, message, pages: [], ...filePlaceOf(place) });
  });

/** Each once, and by place. */
export function inFileOrder(problems: readonly BuildProblem[]): BuildProblem[] {
  const keyOf = ({ file, line, message }: BuildProblem): string => `${file}\0${String(line).padStart(9)}\0${message}`;
  const distinct = new Map(problems.map((problem) => [keyOf(problem), problem]));
  return [...distinct].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, problem]) => problem);
}

export function failureOf(thrown: unknown): Failure {
  const message = thrown ? fullReport(thrown) : 'an action answered with an error status';
  return { message, ...filePlaceOf(thrown instanceof SiteError ? thrown.place : undefined) };
}
