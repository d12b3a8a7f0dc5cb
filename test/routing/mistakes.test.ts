import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { configWith, siteWith } from '../support/site.js';

test.each([
  ['<route path="/a" methods="GET" action="R"/>', 'method'],
  ['<route path="/a" acton="Deny" page="/p.html"/>', 'action'],
])('%s does not start, since the typo would leave it open', async (route, meant) => {
  await expect(siteWith(configWith(route))).rejects.toMatchObject({ hint: `Did you mean "${meant}"?` });
});

test.each([
  ['<redirect from="/docs/*rest" to="/docs/v2/*rest"/>', ['redirect-loop']],
  ['<redirect from="/docs/*rest" to="/manual/*rest"/>', []],
])('check follows %s with sample parameters', async (redirect, codes) => {
  expect((await checkSite(folderWith(configWith(redirect)))).map(({ code }) => code)).toEqual(codes);
});
