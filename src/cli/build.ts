import { buildSite } from '../publish/export/build-site.js';
import {
  inFileOrder,
  referenceListener,
  type BuildProblem,
  type BuildProblemKind,
} from '../publish/export/build-problem.js';
import { reportLines } from './build-report.js';
import { counted } from './counted.js';
import { withSite } from './with-site.js';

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

export interface BuildOptions {
  out: string;
  strict?: boolean;
  json?: boolean;
}

export async function build(site: string, { out, strict, json }: BuildOptions): Promise<void> {
  const started = performance.now();
  const references: BuildProblem[] = [];
  const mode = { production: true, reportsFailures: true, templateWarnings: referenceListener(references) };
  const built = await withSite(site, mode, (running) => buildSite(running, out, progressBar()));
  const problems = [...built.problems, ...inFileOrder(references)];
  const count = (kind: BuildProblemKind): number => problems.filter((it) => it.kind === kind).length;
  const faults = problems.length - count('needs-server');
  if (count('error') > 0 || (strict && faults > 0)) process.exitCode = 1;
  if (json) return console.log(JSON.stringify(problems, undefined, 2));

  for (const line of reportLines(problems)) console.error(line);
  if (count('error') > 0) console.error('The pages with errors were left out, and the rest was written.');
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const others = faults - count('error') - count('broken-link');
  const totals = `Errors: ${count('error')}. Broken links: ${count('broken-link')}.${others > 0 ? ` Other problems: ${others}.` : ''}`;
  console.log(`Wrote ${counted(built.fileCount, 'file')} to ${built.folder} in ${seconds} s. ${totals}`);
}
