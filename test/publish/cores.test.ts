import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { folderWith, project, type Files } from '../support/folder.js';
import { configWith } from '../support/site.js';

const POSTS = 1000;
const hasCores = process.platform === 'linux' && availableParallelism() > 1;

function largeSite(files: Files, config = ''): string {
  const posts = Array.from({ length: POSTS }, (_, n) => [
    `content/posts/${n}.md`,
    `---\ntitle: Post ${n}\n${n % 50 ? '' : `aliases: [/old/${n}.html]\n`}---\n## Part\n\n[next](${n + 1}.md#${n % 99 ? 'part' : 'gone'})`,
  ]);
  return folderWith({
    ...configWith(`<site-url>https://club.example</site-url>${config}`),
    ...Object.fromEntries(posts),
    'pages/default.xml': '<page/>',
    ...files,
  });
}

async function build(folder: string, out: string, launcher: string[] = []) {
  const main = path.join(project, 'dist/cli/main.js');
  const [command = '', ...rest] = [...launcher, process.execPath, main, 'build', '--json', '--out', out];
  // With this, Node logs what its threads do.
  const env = { ...process.env, NODE_DEBUG: 'worker' };
  const { stdout, stderr } = await promisify(execFile)(command, rest, { cwd: folder, env });
  const files = readdirSync(path.join(folder, out), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .map((file) => [path.relative(path.join(folder, out), file), readFileSync(file, 'latin1')] as const);
  return {
    files: Object.fromEntries(files),
    report: stdout,
    warnings: stderr.split('\n').filter((line) => /^(content\/|A thread)/.test(line)),
    thread: /build-thread|markdown-worker/.exec(stderr)?.[0],
  };
}

function onOneCoreAndSeveral(folder: string) {
  const core = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]!;
  return Promise.all([build(folder, 'one', ['taskset', '-c', core]), build(folder, 'several')]);
}

test.runIf(hasCores)('several cores write the same bytes and report as one', { timeout: 120_000 }, async () => {
  const folder = largeSite({
    'templates/basic.html': '<title>$page.Title</title>$unset $content.get($page.Path)',
    // Among the first pages, which always go to another thread.
    'content/index.html': '$onlyHere <a href="/lost.html">lost</a>',
  });
  const [one, several] = await onOneCoreAndSeveral(folder);
  expect(one.thread).toBeUndefined();
  expect(several).toEqual({ ...one, thread: 'build-thread' });
  expect(several.files['sitemap.xml']!.match(/<loc>/g)).toHaveLength(POSTS + 1);
  for (const text of ['$unset', '$onlyHere', '/lost.html', 'dead-anchor']) expect(several.report).toContain(text);
});

test.runIf(hasCores)('a site with code has its Markdown rendered by a thread', { timeout: 120_000 }, async () => {
  // All of one length, and more than 6 MB together.
  const post = (n: number) => [`content/${n}.md`, `## Part ${n}\n\n[next](${n + 1}.md) ${'dogs '.repeat(32_000)}`];
  const folder = folderWith({
    ...configWith('<site-url>https://club.example</site-url><startup-action name="Start"/>'),
    ...Object.fromEntries(Array.from({ length: 40 }, (_, n) => post(n + 10))),
    'actions/Start.ts': `export default ({ site }) => site.setAttribute('motto', 'Woof');`,
    'pages/default.xml': '<page/>',
    'templates/basic.html': '$site.getAttribute("motto") $content.get($page.Path) $page.Title',
    'content/open.md': '---\ntitle: <a b>\n---\n<script>\nlet title =',
    'content/shut.md': '---\ntitle: <a b>\n---\n<script>\nlet title;\n</script>',
    'content/index.md': '---\nmerge: true\n---\n*$page.Path*',
  });
  const [one, several] = await onOneCoreAndSeveral(folder);
  expect(one.thread).toBeUndefined();
  expect(several).toEqual({ ...one, thread: 'markdown-worker' });
  expect(several.files['20.html']).toMatch(/^Woof <h2 id="part-20">Part 20<\/h2>\n<p><a href="\/21.html">/);
  expect(several.files['open.html']).toMatch(/ "\\u003ca b\\u003e"$/i);
  expect(several.files['shut.html']).toMatch(/ &lt;a b&gt;$/);
});

test.runIf(hasCores).each([
  [
    'a startup action',
    {
      'actions/Start.ts': `export default ({ site }) => site.setAttribute('first', '/index.html');`,
      'templates/basic.html': '$site.getAttribute("first")',
    },
    '<startup-action name="Start"/>',
  ],
  [
    'a template',
    {
      'templates/basic.html': `#if(!$site.getAttribute("first"))$!site.setAttribute("first", $page.Path)#end$site.getAttribute("first")`,
    },
    '',
  ],
])('every page sees the state that %s leaves', { timeout: 120_000 }, async (_, files, config) => {
  const built = await build(largeSite(files, config), 'out');
  const pages = Object.entries(built.files).filter(([name]) => name.startsWith('posts/'));
  expect(pages).toHaveLength(POSTS);
  expect(new Set(pages.map(([, text]) => text))).toEqual(new Set(['/index.html']));
});
