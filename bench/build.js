// Builds the same 4,000 Markdown pages with Pagewright and with Eleventy, each in a new process and a new folder.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { median } from './measure.js';
import { installPeers } from './peers/install.js';

const PAGES = 4000;
const ROUNDS = 5;
const WORDS = 'the dog ran over a field of barley while its owner read about gardens and rain in spring'.split(' ');

const folder = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));

function write(name, text) {
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), text);
}

const layout = (title, body) => `<!DOCTYPE html><title>${title}</title><main>${body}</main>`;
const paragraph = (seed) =>
  Array.from({ length: 60 }, (_, index) => WORDS[(seed + index * 7) % WORDS.length]).join(' ');

write('config.xml', '<jpublish><site-url>https://example.com</site-url></jpublish>');
write('pages/default.xml', '<page/>');
write('templates/basic.html', layout('$page.Title', '$content.get($page.Path)'));
write('content/_includes/basic.liquid', layout('{{ title | escape }}', '{{ content }}'));
// Eleventy would also run each page through Liquid, which Pagewright's Markdown is spared.
write(
  'eleventy.config.mjs',
  `export default (config) => { config.addGlobalData('layout', 'basic.liquid'); return { markdownTemplateEngine: false }; };`,
);
for (let page = 0; page < PAGES; page++) {
  write(
    `content/posts/${page}.md`,
    `---\ntitle: Post ${page}\n---\n## Part ${page}\n\n${[0, 1, 2].map((part) => paragraph(page + part)).join('\n\n')}\n`,
  );
}

const commands = {
  Pagewright: (out) => [path.join(import.meta.dirname, '../dist/cli/main.js'), 'build', '--out', out],
  Eleventy: (out) => [
    path.join(installPeers(), '@11ty/eleventy/cmd.cjs'),
    '--quiet',
    '--input=content',
    `--output=${out}`,
  ],
};
const seconds = { Pagewright: [], Eleventy: [] };
try {
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, command] of Object.entries(commands)) {
      const out = `out-${name}-${round}`;
      const [args, start] = [command(out), performance.now()];
      execFileSync(process.execPath, args, { cwd: folder });
      seconds[name].push((performance.now() - start) / 1000);
      const pages = readdirSync(path.join(folder, out), { recursive: true }).filter((file) => file.endsWith('.html'));
      assert.equal(pages.length, PAGES);
      assert.match(readFileSync(path.join(folder, out, pages[0]), 'utf8'), /<title>Post \d+<\/title><main><h2/);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
const [ours, theirs] = [median(seconds.Pagewright), median(seconds.Eleventy)];
console.log(
  `${PAGES} pages: Pagewright ${ours.toFixed(2)} s, Eleventy ${theirs.toFixed(2)} s, ${(theirs / ours).toFixed(2)} times as fast`,
);
