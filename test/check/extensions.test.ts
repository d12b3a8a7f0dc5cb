import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

test('check reports missing and wrong modules, and runs none', async () => {
  const folder = folderWith({
    ...configWith(`<markdown module="markdown-it-footnote"/>
      <markdown module="Missing"/>
      <middleware module="Named"/>
      <middleware module="Broken"/>
      <middleware module="Good"/>
      <view-renderer module="no-such-engine"/>`),
    'services/Named.ts': 'export const middleware = 1;',
    'services/Broken.ts': 'export default (',
    'services/Good.ts': `import { writeFileSync } from 'node:fs';
      writeFileSync(import.meta.dirname + '/ran', ''); export default () => () => {};`,
  });
  expect((await checkSite(folder)).map(({ file, line, code }) => `${file}:${line} ${code}`)).toEqual([
    'config.xml:3 markdown-plugin-not-found',
    'config.xml:7 view-renderer-not-found',
    'services/Broken.ts:1 module-not-compiled',
    'services/Named.ts:1 not-a-middleware',
  ]);
  expect(existsSync(path.join(folder, 'services/ran'))).toBe(false);
});
