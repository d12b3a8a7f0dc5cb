import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

test.each(['America/Los_Angeles', 'Pacific/Kiritimati'])('a date with no time prints as that day in %s', async (TZ) => {
  const cwd = folderWith({
    ...pageWith('$content.entry("a.md").date'),
    'content/a.md': '---\ndate: 2024-03-01\n---\n',
  });
  expect((await runCommand(['render', '/'], { cwd, env: { TZ } })).stdout).toBe('2024-03-01');
});

test('untrusted content prints escaped even where escaping is turned off', async () => {
  const site = await siteWith({
    ...pageWith('$content.get("a.html") $content.entry("a.html").body #parse("repository:content://a.html")'),
    ...configWith(
      '<auto-escape>false</auto-escape><repository name="content"><write-allowed>true</write-allowed></repository>',
    ),
    'content/a.html': '<b>',
  });
  expect(await site.text('/')).toBe('&lt;b&gt; &lt;b&gt; &lt;b&gt;');
});

test('a misspelt draft flag is a located error, and publishes nothing', async () => {
  const files = { ...pageWith('$content.get("a.md")'), 'content/a.md': '---\ntitle: A\ndraft: ture\n---\nSecret' };
  const site = await siteWith(files, { production: true });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain('content/a.md:3:1 draft must be true or false, not "ture"');
});
