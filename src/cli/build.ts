import { buildSite } from '../build/build-site.js';
import { fullReport } from '../core/modules/stack-trace.js';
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

export async function build(site: string, { out }: { out: string }): Promise<void> {
  const started = performance.now();
  const { errors, brokenLinks, needServer, folder, fileCount } = await withSite(
    site,
    { production: true, reportsFailures: true },
    (running) => buildSite(running, out, progressBar()),
  );
  for (const { path, why } of needServer) console.error(`Needs a server: ${path} ${why}`);
  for (const { path, linkedFrom } of brokenLinks) console.error(`Broken link: ${linkedFrom} links to ${path}`);
  // One mistake in a layout fails every page, and is worth reading once.
  const reports = new Map<string, string[]>();
  for (const { path, failure } of errors) {
    const report = failure ? fullReport(failure) : 'an action answered with an error status';
    reports.set(report, [...(reports.get(report) ?? []), path]);
  }
  for (const [report, [first, ...others]] of reports) {
    console.error(`Error in ${first}${others.length > 0 ? ` and ${others.length} more` : ''}:\n${report}`);
  }
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    `Wrote ${fileCount} files to ${folder} in ${seconds} s. Errors: ${errors.length}. Broken links: ${brokenLinks.length}.`,
  );
  if (errors.length > 0) process.exitCode = 1;
}
