import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

test('a guard whose path is written percent-encoded still guards', async () => {
  const site = await siteWith({
    ...configWith('<path-action path="/caf%C3%A9%20staff/*" name="Deny"/>'),
    'actions/Deny.ts': `export default ({ response }) => response.send('denied');`,
    'static/café staff/pay.txt': 'secret',
  });
  expect(await site.text('/caf%C3%A9%20staff/pay.txt')).toBe('denied');
});
