import { buildSite } from '../build/build-site.js';
import { fullReport } from '../core/modules/stack-trace.js';
import { withSite } from './with-site.js';

const BAR_WIDTH = 30;
const MAX_LISTED = 10;

function progressBar(): (done: number, total: number) => void {
  let shownAt = 0;
  return (done, total) => {
    if (!process.stderr.isTTY || (done < total && Date.now() - shownAt < 50)) return;
    shownAt = Date.now();
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(`\r${bar} ${done}/${total}${done === total ? '\n' : ''}`);
  };
}

/** What a layout causes is true of every page, and is worth reading once. */
function grouped(findings: [finding: string, path: string][]): [finding: string, paths: string][] {
  const paths = new Map<string, string[]>();
  for (const [finding, path] of findings)
    paths
      .set(finding, paths.get(finding) ?? [])
      .get(finding)
      ?.push(path);
  return [...paths].flatMap(([finding, all]): [string, string][] =>
    all.length > MAX_LISTED
      ? [[finding, `${all[0]} (and ${all.length - 1} more)`]]
      : all.map((path) => [finding, path]),
  );
}

export async function build(site: string, { out }: { out: string }): Promise<void> {
  const started = performance.now();
  const { errors, brokenLinks, needServer, folder, fileCount } = await withSite(
    site,
    { production: true, reportsFailures: true },
    (running) => buildSite(running, out, progressBar()),
  );
  for (const [why, paths] of grouped(needServer.map(({ why, path }) => [why, path]))) {
    console.error(`Needs a server: ${paths} ${why}`);
  }
  for (const { path, linkedFrom } of brokenLinks) console.error(`Broken link: ${linkedFrom} links to ${path}`);
  const reportOf = (failure: unknown): string =>
    failure ? fullReport(failure) : 'an action answered with an error status';
  for (const [report, paths] of grouped(errors.map(({ failure, path }) => [reportOf(failure), path]))) {
    console.error(`Error in ${paths}:\n${report}`);
  }
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    `Wrote ${fileCount} files to ${folder} in ${seconds} s. Errors: ${errors.length}. Broken links: ${brokenLinks.length}.`,
  );
  if (errors.length > 0) process.exitCode = 1;
}
