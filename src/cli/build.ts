import { buildSite } from '../publish/export/build-site.js';
import {
  inFileOrder,
  referenceListener,
  type BuildProblem,
  type BuildProblemKind,
} from '../publish/export/build-problem.js';
import { SiteError } from '../errors/site-error.js';
import { counted } from './counted.js';
import { withSite } from './with-site.js';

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
  'placeholder-site-url': 'Placeholder address',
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
function reportLines(problems: readonly BuildProblem[]): string[] {
  return Object.keys(LABELS).flatMap((kind) => {
    const ofKind = problems.filter((it) => it.kind === kind).sort((a, b) => b.pages.length - a.pages.length);
    const lines = ofKind.slice(0, MAX_LISTED).map(lineOf);
    const rest = ofKind.length - lines.length;
    return rest > 0 ? [...lines, `  and ${rest} more of this kind, which --json lists`] : lines;
  });
}

const BAR_WIDTH = 30;

function progressBar(): (done: number, total: number) => void {
  let shownAt = 0;
  return (done, total) => {
    if (!process.stderr.isTTY || (done < total && Date.now() - shownAt < 50)) return;
    shownAt = Date.now();
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(`\r${bar} ${done}/${total}${done === total ? '\n' : ''}`);
  };
}

/** The first signal stops the build where it leaves the export whole. A second ends the process at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'])
    process.once(name, () =>
      controller.abort(new SiteError('build-stopped', 'the build was stopped, and changed nothing')),
    );
  return controller.signal;
}

export interface BuildOptions {
  out: string;
  strict?: boolean;
  json?: boolean;
}

export async function build(site: string, { out, strict, json }: BuildOptions): Promise<void> {
  const started = performance.now();
  const references: BuildProblem[] = [];
  const mode = { production: true, reportsFailures: true, templateWarnings: referenceListener(references) };
  const fails = (found: readonly BuildProblem[]): boolean =>
    strict === true && [...found, ...references].some(({ kind }) => kind !== 'needs-server');
  const built = await withSite(site, mode, (running) =>
    buildSite(running, out, { onProgress: progressBar(), fails, signal: interruption() }),
  );
  const problems = [...built.problems, ...inFileOrder(references)];
  const count = (kind: BuildProblemKind): number => problems.filter((it) => it.kind === kind).length;
  const faults = problems.length - count('needs-server');
  if (count('error') > 0 || fails(built.problems)) process.exitCode = 1;
  if (json) return console.log(JSON.stringify(problems, undefined, 2));

  for (const line of reportLines(problems)) console.error(line);
  if (count('error') > 0 && built.isWritten)
    console.error('Any page that could not be made is missing, and the rest was written.');
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const others = faults - count('error') - count('broken-link');
  const totals = `Errors: ${count('error')}. Broken links: ${count('broken-link')}.${others > 0 ? ` Other problems: ${others}.` : ''}`;
  if (!built.isWritten) return console.log(`The build failed, so ${built.folder} was left as it was. ${totals}`);
  console.log(`Wrote ${counted(built.fileCount, 'file')} to ${built.folder} in ${seconds} s. ${totals}`);
}
