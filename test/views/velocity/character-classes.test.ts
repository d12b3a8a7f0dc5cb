import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

test.each([
  ['[\\w-.]', '*****@* ]'],
  ['[\\w-\\.]', '*****@* ]'],
  ['[\\d-_]', 'a*b.*@e ]'],
  ['\\_', 'a-b.*@e ]'],
  ['[a-z&&[^ae]]', 'a-*._@e ]'],
  ['[a[e]]', '*-b._@* ]'],
  ['[]a]', '*-b._@e *'],
  ['[^a-b]', 'a*b******'],
])("the pattern %s matches as Java's does", async (pattern, expected) => {
  const site = await siteWith(pageWith(`#set($s = 'a-b._@e ]')$s.replaceAll('${pattern}', '*')`, 'txt'));
  expect(await site.text('/index.txt')).toBe(expected);
});
