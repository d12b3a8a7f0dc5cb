import { buildSite, type BuildHost } from '../publish/export/build-site.js';
import { inFileOrder, referenceListener, type Finding, type FindingKind } from '../publish/export/finding.js';
import { VisitorThread } from '../publish/export/visitor-thread.js';
import { messageOf } from '../errors/site-error.js';
import { reportLines } from './build-report.js';
import { BuildWarnings } from './build-warnings.js';
import { counted } from './counted.js';
import { optimizeLater } from './optimize-later.js';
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
  optimizeLater();
  const references: Finding[] = [];
  const warnings = new BuildWarnings();
  const host: BuildHost = {
    onProgress: progressBar(),
    startVisitorThread: () =>
      new VisitorThread(new URL('build-thread.js', import.meta.url), site, host.onThreadFailure),
    onThreadFailure: (error) => warnings.print(`A thread stopped, and the others did its work: ${messageOf(error)}`),
    onLargeSite: () => warnings.hold(),
    onNotes(notes) {
      references.push(...notes.references);
      for (const message of notes.warnings) warnings.print(message);
    },
  };
  const templateWarnings = referenceListener(references);
  const mode = { production: true, reportsFailures: true, templateWarnings, print: warnings.print };
  const built = await withSite(site, mode, (running) => buildSite(running, out, host)).finally(() => warnings.flush());
  const findings = [...built.findings, ...inFileOrder(references)];
  const count = (kind: FindingKind): number => findings.filter((it) => it.kind === kind).length;
  const problems = findings.length - count('needs-server');
  if (count('error') > 0 || (strict && problems > 0)) process.exitCode = 1;
  if (json) return console.log(JSON.stringify(findings, undefined, 2));

  for (const line of reportLines(findings)) console.error(line);
  if (count('error') > 0) console.error('The pages with errors were left out, and the rest was written.');
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const others = problems - count('error') - count('broken-link');
  const totals = `Errors: ${count('error')}. Broken links: ${count('broken-link')}.${others > 0 ? ` Other problems: ${others}.` : ''}`;
  console.log(`Wrote ${counted(built.fileCount, 'file')} to ${built.folder} in ${seconds} s. ${totals}`);
}
