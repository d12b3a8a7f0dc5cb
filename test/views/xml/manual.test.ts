import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { siteWith } from '../../support/site.js';

test('the manual’s example answers as the manual says', async () => {
  const manual = readFileSync(new URL('../../../docs/reference/xml/xml-publishing.md', import.meta.url), 'utf8');
  const example = manual.split('\n## ')[1];
  const files = [...example.matchAll(/^`(\S+)`\n\n```\w+\n([^]*?)```/gm)].map(([, name, text]) => [name, text]);
  const [, url, answer] = /^`(\S+)` answers `(.+?)`/m.exec(example);
  const site = await siteWith(Object.fromEntries(files));
  expect((await site.text(url)).replace(/>\s+</g, '><')).toContain(answer);
});
