// Turns the places of `check` into those of the protocol.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { DiagnosticSeverity, type Diagnostic, type Position } from 'vscode-languageserver';
import type { SiteAnalysis } from '../check/check-site.js';
import type { Finding } from '../check/findings.js';

/** The protocol counts from 0. Both count UTF-16 code units. */
export const zeroBased = ({ line, column }: Pick<Finding, 'line' | 'column'>): Position => ({
  line: line - 1,
  character: column - 1,
});

/** The configuration is named from the site's folder, and the rest from its `<root>`. */
export function diskPathOf(name: string, folder: string, { site }: SiteAnalysis): string {
  const { root = folder, file } = site?.environment.config ?? {};
  if (name === file?.name) return file.path;
  const inRoot = path.resolve(root, name);
  return existsSync(inRoot) ? inRoot : path.resolve(folder, name);
}

/** A finding has only a start. The underline covers the string, tag name, reference or word there. */
const TOKEN = /^("[^"]*"|'[^']*'|[<$#!{@/]*[\p{L}\p{N}_-]+((?:[./][\p{L}\p{N}_-]+)*))/u;

/** `lines` are those of the file, if it is open. */
export function diagnosticOf(finding: Finding, lines: readonly string[] | undefined): Diagnostic {
  const { severity, code, message, hint } = finding;
  const start = zeroBased(finding);
  const line = lines?.[start.line] ?? '';
  const [token = ' ', , suffix = ''] = TOKEN.exec(line.slice(start.character)) ?? [];
  // In a reference, what follows a dot is another name.
  const isInReference = token.startsWith('$') || line[start.character - 1] === '.';
  return {
    range: {
      start,
      end: { ...start, character: start.character + token.length - (isInReference ? suffix.length : 0) },
    },
    severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
    code,
    source: 'pagewright',
    message: hint ? `${message}\n${hint}` : message,
  };
}
