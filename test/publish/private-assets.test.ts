import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';

test('a build writes the private assets that no href or src names', async () => {
  const folder = folderWith({
    'pages/Home.html': '<i jwcid="@Icon"/>',
    'components/Icon.jwc':
      '<component-specification><asset name="a" path="a é.png"/><asset name="b" path="b.png"/></component-specification>',
    'components/Icon.html':
      '<i jwcid="@Any" data-src="asset:a"/><script>load("<i jwcid="@Insert" value="asset:b"/>")</script>',
    'components/a é.png': 'a',
    'components/b.png': 'b',
  });
  await runCommand(['build', '--out', 'dist'], { cwd: folder });
  const written = readdirSync(path.join(folder, 'dist'), { recursive: true, encoding: 'utf8' });
  const pictures = written.filter((name) => name.endsWith('.png')).map((name) => path.basename(name));
  expect(pictures.sort()).toEqual(['a é.png', 'b.png']);
});
