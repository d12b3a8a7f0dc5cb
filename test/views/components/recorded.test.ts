import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { siteWith } from '../../support/site.js';

const FOLDER = 'test/fixtures/components-site';
const recorded: { path: string; status: number; type: string; body: string }[] = JSON.parse(
  readFileSync(`${FOLDER}/expected.json`, 'utf8'),
);

const comparable = (html: string) =>
  html
    .replace(
      /<(\w+)((?: [\w-]+="[^"]*")+)>/g,
      (_tag, name, all) =>
        `<${name}${all
          .match(/ [\w-]+="[^"]*"/g)
          .sort()
          .join('')}>`,
    )
    .replace(/\s+/g, ' ')
    .trim();

test.each(recorded)('$path is what Tapestry gave', async ({ path, status, type, body }) => {
  const site = await siteWith({}, { from: FOLDER });
  const response = await fetch(site.origin + path);
  expect(comparable(await response.text())).toBe(comparable(body));
  expect(response.status).toBe(status);
  expect(response.headers.get('content-type')).toContain(type);
});
