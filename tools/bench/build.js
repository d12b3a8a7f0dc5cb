// Exports the same posts with Pagewright, Hugo and Eleventy, each in a new process and a new folder.
//
//   node tools/bench/build.js [--rounds 5] [--peers Hugo,Eleventy] [--copies 5] [folder of real posts]
//
// Without a folder, the posts are generated. Hugo must be installed. No tool highlights code.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { median, whole } from './measure.js';
import { installPeers } from './peers/install.js';

const GENERATED_POSTS = 3770;
const WORDS = 'the dog ran over a field of barley while its owner read about gardens and rain in spring'.split(' ');

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '5' },
    peers: { type: 'string', default: 'Hugo,Eleventy' },
    copies: { type: 'string', default: '5' },
  },
});

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const words = (seed, count) => times(count, (index) => WORDS[(seed + index * 7) % WORDS.length]).join(' ');

function section(post, part) {
  const text = (count, offset = 0) => words(post + part + offset, count);
  const other = `/posts/${(post * 31 + part) % GENERATED_POSTS}.html`;
  return [
    `## Part ${part}: ${text(3)}`,
    `${text(45)} [${text(3)}](${other}), *${text(2)}* and \`${text(1)}()\`.\n${text(45, 1)}.`,
    `${text(50, 2)} **${text(3)}** [${text(2)}](https://example.org/${post}/${part}).\n${text(40, 3)}.`,
    times(4, (item) => `- ${text(10, item)} [\`#${item}\`](https://example.org/issues/${post}${item})`).join('\n'),
    part % 2 === 0
      ? `\`\`\`js\n${times(8, (line) => `if (n < ${line}) print("${text(4, line)}");`).join('\n')}\n\`\`\``
      : `| name | count | note |\n| --- | ---: | --- |\n${times(6, (row) => `| ${text(2, row)} | ${row} | ${text(5, row)} |`).join('\n')}`,
  ].join('\n\n');
}

/**
 * Front matter is dropped, since each tool reads other keys as addresses and layouts. Hugo would run `{{<` and `{{%` as
 * shortcodes.
 */
function realBodies(source) {
  const bodies = readdirSync(source, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .sort()
    .map((name) => readFileSync(path.join(source, name), 'utf8'))
    .map((text) => text.replace(/^(---|\+\+\+)\r?\n[^]*?^\1\s*$/my, '').replace(/\{\{(?=[<%])/g, '{ {'));
  return times(Number(options.copies), () => bodies).flat();
}

const bodies = positionals[0]
  ? realBodies(positionals[0])
  : times(GENERATED_POSTS, (post) => times(6, (part) => section(post, part)).join('\n\n'));

const folder = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));

function write(name, text) {
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), text);
}

const layout = (title, body) => `<!DOCTYPE html><title>${title}</title><main>${body}</main>`;

write('config.xml', '<jpublish><site-url>https://example.com</site-url></jpublish>');
write('pages/default.xml', '<page/>');
write('templates/basic.html', layout('$page.Title', '$content.get($page.Path)'));
write('layouts/_default/single.html', layout('{{ .Title }}', '{{ .Content }}'));
write(
  'hugo.toml',
  `baseURL = "https://example.com"
uglyURLs = true
disableKinds = ["home", "section", "taxonomy", "term", "RSS"]
markup.highlight.codeFences = false
markup.goldmark.renderer.unsafe = true`,
);
write('includes/basic.liquid', layout('{{ title | escape }}', '{{ content }}'));
// Eleventy would also run each page through Liquid, which Pagewright's Markdown is spared.
write(
  'eleventy.config.mjs',
  `export default (config) => {
    config.addGlobalData('layout', 'basic.liquid');
    return { markdownTemplateEngine: false, dir: { input: 'content', includes: '../includes' } };
  };`,
);
bodies.forEach((body, post) => write(`content/posts/${post}.md`, `---\ntitle: Post ${post}\n---\n${body}\n`));

const commands = {
  Pagewright: (out) => [
    process.execPath,
    path.join(import.meta.dirname, '../../dist/cli/main.js'),
    'build',
    '--out',
    out,
  ],
  Hugo: (out) => ['hugo', '--quiet', '--config', 'hugo.toml', '--destination', out],
  Eleventy: (out) => [
    process.execPath,
    path.join(installPeers(), '@11ty/eleventy/cmd.cjs'),
    '--quiet',
    `--output=${out}`,
  ],
};
const seconds = new Map(['Pagewright', ...options.peers.split(',')].map((name) => [name, []]));
try {
  for (let round = 0; round < Number(options.rounds); round++) {
    for (const [name, taken] of seconds) {
      const out = `out-${name}-${round}`;
      const [[command, ...args], start] = [commands[name](out), performance.now()];
      const { status, error, stderr } = spawnSync(command, args, { cwd: folder });
      taken.push((performance.now() - start) / 1000);
      assert.equal(status, 0, `${name} failed: ${error ?? stderr}`);
      const pages = readdirSync(path.join(folder, out), { recursive: true }).filter((file) => file.endsWith('.html'));
      assert.equal(pages.length, bodies.length);
      assert.match(readFileSync(path.join(folder, out, pages[0]), 'utf8'), /<title>Post \d+<\/title><main>/);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}

const megabytes = bodies.reduce((sum, body) => sum + Buffer.byteLength(body), 0) / 1e6;
console.log(`${whole(bodies.length)} posts, ${megabytes.toFixed(1)} MB, ${availableParallelism()} cores`);
const ours = median(seconds.get('Pagewright'));
for (const [name, taken] of seconds) {
  const ratio = name === 'Pagewright' ? '' : `; Pagewright is ${(median(taken) / ours).toFixed(2)} times as fast`;
  console.log(`${name}: ${median(taken).toFixed(2)} s (${taken.map((it) => it.toFixed(2)).join(', ')})${ratio}`);
}
