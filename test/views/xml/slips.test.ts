import { expect, test } from 'vitest';
import { siteWith } from '../../support/site.js';

test('a misspelt part of an object is a located error, and other elements are copied', async () => {
  const publishing = (part: string) => ({
    'rules/a.xml': `<R><Template><Document id="a.md">\n${part}</Document></Template></R>`,
  });
  const site = await siteWith({
    ...publishing('<Nmae/>'),
    'pages/a.xml': '<page><rules>a.xml</rules><stylesheet type="xml"/></page>',
    'content/a.md': 'A',
  });
  expect((await site.get('/a.xml')).status).toBe(500);
  expect(site.logText).toMatch(/rules\/a.xml:2:1 an object has no <Nmae>[^]*Did you mean <Name>\?/);
  site.writeNow(publishing('<Divider/>'));
  expect(await site.text('/a.xml')).toContain('<Divider/>');
});
