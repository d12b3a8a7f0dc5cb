import { expect, test } from 'vitest';
import { siteWith } from '../../support/site.js';

test("a cached page never shows another visitor's referer", async () => {
  const site = await siteWith({
    'pages/a.xml': '<page><cache seconds="60"/><rules>a.xml</rules><stylesheet type="xml"/></page>',
    'rules/a.xml': '<HarmonisePage/>',
  });
  expect(await site.text('/a.xml', { referer: 'https://mail.example/ann' })).toContain('mail.example/ann');
  expect(await site.visitor().text('/a.xml')).not.toContain('mail.example');
});
