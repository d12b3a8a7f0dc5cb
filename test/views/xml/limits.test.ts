import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { XsltThreads } from '../../../src/views/xml/output/xslt-threads.js';
import { folderWith } from '../../support/folder.js';
import { configWith, pageWith, siteWith } from '../../support/site.js';
import { fo, page, root } from './stylesheet-pages.js';

const SOON = { timeout: 20_000 };
const PDF_PAGE = page(
  'a',
  fo('<block><xsl:value-of select="//state/n"/><external-graphic src="/a.png"/></block>'),
  'pdf',
);

/** Puts a `fop` on the PATH that notes each run, and answers once it is let go. */
function heldFop() {
  const folder = folderWith({
    runs: '',
    fop: `#!/bin/sh
      cd "$(dirname "$0")"; echo $$ >> runs; cat > /dev/null
      while [ -e runs ] && [ ! -e go ]; do sleep 0.05; done; printf %%PDF-`,
  });
  chmodSync(path.join(folder, 'fop'), 0o755);
  vi.stubEnv('PATH', folder + path.delimiter + process.env.PATH);
  onTestFinished(() => void vi.unstubAllEnvs());
  return {
    pids: () => readFileSync(path.join(folder, 'runs'), 'utf8').split('\n').filter(Boolean).map(Number),
    letGo: () => writeFileSync(path.join(folder, 'go'), ''),
  };
}

test('without Saxon, an XSLT page says what to install and the rest of the site works', async () => {
  const site = await siteWith({ ...pageWith('fine'), ...page('a', root('<p/>')) });
  const resolve = Module._resolveFilename;
  const hiding = vi
    .spyOn(Module, '_resolveFilename')
    .mockImplementation((name, ...rest) => resolve(name === 'saxon-js' ? './not-installed' : name, ...rest));
  onTestFinished(() => hiding.mockRestore());
  expect([(await site.get('/a.html')).status, await site.text('/')]).toEqual([500, 'fine']);
  expect(site.logText).toMatch(/pages\/a.xml:1:\d+ .*npm install saxon-js/);
  hiding.mockRestore();
  expect((await site.get('/a.html')).status).toBe(200);
});

test('past 2,000 waiting transformations the next gets 503, as do the rest when the site closes', async () => {
  const threads = new XsltThreads(folderWith({}));
  const job = { uri: 'file:///a.xsl', seconds: 10, read: () => '', hear: () => {} };
  const outcomes = Array.from({ length: 2003 }, () =>
    threads.run(job).catch(({ code, status }) => `${code} ${status}`),
  );
  expect(await outcomes.pop()).toBe('too-busy 503');
  await threads.close();
  expect(new Set(await Promise.all(outcomes))).toEqual(new Set(['site-closed 503']));
});

test('two PDFs are made at once and 32 wait; the next gets 503', async () => {
  const fop = heldFop();
  const site = await siteWith(PDF_PAGE);
  const replies = Array.from({ length: 35 }, (_, index) => site.get(`/a.pdf?n[1]=${index}`));
  expect((await Promise.race(replies)).status).toBe(503);
  await expect.poll(fop.pids, SOON).toHaveLength(2);
  fop.letGo();
  expect((await Promise.all(replies)).filter(({ status }) => status === 200)).toHaveLength(34);
});

test('a PDF is made once, and again when its text or an image changes', async () => {
  const fop = heldFop();
  fop.letGo();
  const site = await siteWith({ ...PDF_PAGE, 'static/a.png': 'one' });
  await Promise.all([site.get('/a.pdf'), site.get('/a.pdf')]);
  expect([await site.text('/a.pdf'), fop.pids().length]).toEqual(['%PDF-', 1]);
  await site.get('/a.pdf?n[1]=1');
  site.writeNow({ 'static/a.png': 'two' });
  await site.get('/a.pdf');
  expect(fop.pids()).toHaveLength(3);
});

test('a FOP that takes too long is ended, and its failure is not kept', async () => {
  const fop = heldFop();
  const site = await siteWith({ ...PDF_PAGE, ...configWith('<limits pdf-seconds="1" pdf-processes="1"/>') });
  expect((await site.get('/a.pdf')).status).toBe(500);
  expect(site.logText).toContain('FOP took longer than 1 s');
  await vi.waitFor(() => expect(() => process.kill(fop.pids()[0], 0)).toThrow('ESRCH'), SOON);
  fop.letGo();
  expect((await site.get('/a.pdf')).status).toBe(200);
});
