import { collectWith } from '../errors/collector.js';
import type { SiteFile } from '../files/site-file.js';
import { asSiteError } from '../errors/site-error.js';
import { positionOf, type Place } from '../errors/source.js';
import { readXml } from '../xml/read-xml.js';
import type { Vocabulary } from '../xml/vocabulary.js';
import type { XmlElement } from '../xml/xml-element.js';

export interface Finding {
  file: string;
  line: number;
  column: number;
  severity: 'error' | 'warning';
  code: string;
  message: string;
  hint: string | null;
}

/** The location for an error that has none: a place, or a file's name, meaning its start. */
export type FindingLocation = Place | string | undefined;

const inOneLine = (text: string): string => text.replace(/\s*[\p{Cc}\p{Zl}\p{Zp}]+\s*/gu, ' ').trim();

/** The errors and warnings of one run of `check`, without duplicates. */
export class Findings {
  readonly #all = new Map<string, Finding>();

  constructor(private readonly configName: string) {}

  add(finding: Finding): void {
    const { file, line, column, code, message, hint } = finding;
    const tidy = { ...finding, message: inOneLine(message), hint: hint ? inOneLine(hint) : null };
    const key = JSON.stringify([file, line, column, code, message]);
    if (this.#all.get(key)?.severity !== 'error') this.#all.set(key, tidy);
  }

  report(problem: unknown, at?: FindingLocation, severity: Finding['severity'] = 'error'): void {
    const { place, code, message, hint = null } = asSiteError(problem);
    const where = place ?? at ?? this.configName;
    const position =
      typeof where === 'string'
        ? { file: where, line: 1, column: 1 }
        : { file: where.source.name, ...positionOf(where) };
    this.add({ ...position, severity, code, message, hint });
  }

  warn(problem: unknown, at?: FindingLocation): void {
    this.report(problem, at, 'warning');
  }

  /** The result of `work`; undefined, and a finding, if it throws. */
  attempt<T>(at: FindingLocation, work: () => T): T | undefined {
    return collectWith((error) => this.report(error, at)).attempt(work);
  }

  /** The root element if the file is well formed, so that what it names can be checked despite other mistakes. */
  readXml(file: SiteFile, vocabulary: Vocabulary, encoding?: string): XmlElement | undefined {
    const root = this.attempt(file.name, () => readXml(file.source(encoding)));
    const problems = root ? vocabulary.problemsIn(root) : [];
    for (const problem of problems) this.report(problem);
    return problems[0]?.code === 'wrong-root-element' ? undefined : root;
  }

  get sorted(): Finding[] {
    return [...this.#all.values()].sort(
      (a, b) => Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line || a.column - b.column,
    );
  }
}
