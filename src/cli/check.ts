import { checkSite } from '../check/check-site.js';
import type { Finding } from '../check/findings.js';
import { counted } from './counted.js';

const MAX_REPEATS = 3;

/** A message up to the name of the tag that it quotes, as in "The Hugo shortcode {{< figure". Attributes have no name. */
const UP_TO_TAG_NAME = /^[\w ]+(\{[{%]\W*[\w-]*)?/;

function lineOf({ file, line, column, severity, code, message, hint }: Finding): string {
  const advice = hint ? `${/[.?!]$/.test(message) ? '' : '.'} ${hint}` : '';
  return `${file}:${line}:${column} ${severity}: ${message}${advice} (${code})`;
}

/** A site that has just been moved uses a few of another generator's tags thousands of times. */
function kindOf(finding: Finding): string | Finding {
  if (finding.code !== 'foreign-syntax') return finding;
  return UP_TO_TAG_NAME.exec(finding.message)?.[0].replace(/\W/g, '') ?? finding;
}

/** A line for each finding, except that the first of many alike stands for them all. */
export function checkReport(findings: readonly Finding[]): string[] {
  const kinds = new Map<string | Finding, Finding[]>();
  for (const finding of findings) {
    const kind = kindOf(finding);
    if (!kinds.has(kind)) kinds.set(kind, []);
    kinds.get(kind)?.push(finding);
  }
  const lines = findings.flatMap((finding) => {
    const alike = kinds.get(kindOf(finding)) ?? [];
    if (alike.length <= MAX_REPEATS) return lineOf(finding);
    if (finding !== alike[0]) return [];
    const files = new Set(alike.slice(1).map(({ file }) => file)).size;
    return [lineOf(finding), `  and ${alike.length - 1} more like it in ${counted(files, 'file')}, which --json lists`];
  });
  if (lines.length === 0) return ['No problems found.'];
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return [...lines, `${counted(errors, 'error')}, ${counted(findings.length - errors, 'warning')}.`];
}

export async function check(site: string, { json }: { json?: boolean }): Promise<void> {
  const findings = await checkSite(site);
  console.log(json ? JSON.stringify(findings, undefined, 2) : checkReport(findings).join('\n'));
  if (findings.some(({ severity }) => severity === 'error')) process.exitCode = 1;
}
