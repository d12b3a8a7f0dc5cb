import type { BuildProblem, BuildProblemKind } from '../publish/export/build-problem.js';

const MAX_LISTED = 10;

/** In the order of printing: the gravest come last, where a terminal leaves them in view. */
const LABELS: Record<BuildProblemKind, string> = {
  'needs-server': 'Needs a server',
  'dead-anchor': 'Dead anchor',
  'broken-link': 'Broken link',
  'unresolved-reference': 'No value',
  'not-well-formed': 'Not well formed',
  'link-out-of-root': 'Link out of a root',
  'site-url-without-base-path': 'No base path',
  error: 'Error',
};

function lineOf({ kind, message, pages, file, line }: BuildProblem): string {
  const isShortened = pages.length > (kind === 'error' ? MAX_LISTED : 1);
  const named = isShortened ? `${pages[0]} (and ${pages.length - 1} more)` : pages.join(', ');
  if (kind === 'error') return `Error in ${named}:\n${message}`;
  if (kind === 'needs-server' && pages.length <= 3)
    return pages.map((page) => `${LABELS[kind]}: ${page} ${message}`).join('\n');
  const place = file === undefined ? '' : `${file}${line === undefined ? '' : `:${line}`}: `;
  return `${place}${LABELS[kind]}: ${named && `${named} `}${message}`.replace(/\p{Cc}/gu, '\uFFFD');
}

/** A few problems of each kind, starting with those that most pages share. */
export function reportLines(problems: readonly BuildProblem[]): string[] {
  return Object.keys(LABELS).flatMap((kind) => {
    const ofKind = problems.filter((it) => it.kind === kind).sort((a, b) => b.pages.length - a.pages.length);
    const lines = ofKind.slice(0, MAX_LISTED).map(lineOf);
    const rest = ofKind.length - lines.length;
    return rest > 0 ? [...lines, `  and ${rest} more of this kind, which --json lists`] : lines;
  });
}
