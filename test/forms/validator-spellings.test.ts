import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../support/site.js';

test.each([
  '<validator type="script">Even</validator>',
  '<validator type="rule" module="Even"/>',
  '<validator type="shared" name="even"/>',
])('%s finds its module', async (validator) => {
  const site = await siteWith({
    ...pageWith('$!form.error("n")'),
    'pages/index.xml': '<page><form name="f"/></page>',
    'forms/f.xml': `<form><element name="n" type="integer">${validator}</element></form>`,
    'forms/formproc.xml': '<formproc><validator name="even" type="rule"><rule>Even</rule></validator></formproc>',
    'forms/Even.ts': 'export default (value) => value % 2 === 0;',
  });
  expect([(await site.post('/', { n: '1' })).status, (await site.post('/', { n: '2' })).status]).toEqual([422, 303]);
});
