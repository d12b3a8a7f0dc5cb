import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';
import { memberSite, SOON } from '../support/member-site.js';

test.each([
  ['', 404],
  ['<metrics>false</metrics>', 404],
  ['<metrics enabled="false"/>', 404],
  ['<metrics>true</metrics>', 200],
])('with "%s", the metrics answer %d', async (config, status) => {
  expect((await (await siteWith(configWith(config))).get('/_pagewright/metrics')).status).toBe(status);
});

test('requests are counted without their paths, and the counts survive a reload', async () => {
  const site = await siteWith(memberSite('<metrics/>'));
  for (const path of ['/plain.html', '/plain.html', '/plain.html', '/site.css', '/nowhere']) await site.get(path);
  site.write(configWith('<metrics/><name>Edited</name>'));
  await expect.poll(() => site.logText, SOON).toContain('was reloaded');
  await site.get('/plain.html');
  const { body, headers } = await site.get('/_pagewright/metrics');
  expect(headers.get('content-type')).toContain('version=0.0.4');
  expect(body).toContain('pagewright_requests_total{kind="page",method="GET",status="200"} 4');
  expect(body).toContain('pagewright_requests_total{kind="other",method="GET",status="404"} 1');
  expect(body).toContain('pagewright_request_duration_seconds_count{kind="static"} 1');
  expect(body).toMatch(/^pagewright_cache_hits_total [12]$/m);
  expect(body).not.toContain('nowhere');
});
