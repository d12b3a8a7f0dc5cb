// The program of a build's other threads. See VisitorThread.
import { on } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { referenceListener, type Finding } from '../publish/export/finding.js';
import type { ThreadReply } from '../publish/export/visitor-thread.js';
import { Visitor } from '../publish/export/visitor.js';
import { PageList } from '../publish/sitemap/page-list.js';
import { withSite } from './with-site.js';

const port = parentPort as MessagePort;
const references: Finding[] = [];
const warnings: string[] = [];
const mode = {
  production: true,
  reportsFailures: true,
  templateWarnings: referenceListener(references),
  print: (message: string) => void warnings.push(message),
};

await withSite(workerData as string, mode, async ({ environment, container }) => {
  const sitemap = new PageList(environment, container);
  const visitor = new Visitor(sitemap.watched, sitemap.siteUrl);
  for await (const [paths] of on(port, 'message') as AsyncIterable<[string[]]>) {
    const visits = await visitor.visitAll(paths);
    const notes = { listed: sitemap.take(), references: references.splice(0), warnings: warnings.splice(0) };
    port.postMessage({ visits, ...notes } satisfies ThreadReply);
  }
});
