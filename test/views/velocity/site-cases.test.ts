import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../../support/site.js';

const cases = readFileSync(new URL('../../fixtures/velocity/cases.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

const FILL = `export default ({ request }) => JSON.parse(request.getParameter('context'));`;

/** Cases that bring files of their own get a site each, since those files' names clash. */
async function disagreementsIn(group: typeof cases) {
  const files = { ...configWith('<global-action name="Fill"/>'), 'actions/Fill.ts': FILL };
  for (const { id, template, files: included = {} } of group) {
    files[`pages/${id}.xml`] = `<page><template>${id}</template></page>`;
    files[`templates/${id}.txt`] = template;
    for (const [name, text] of Object.entries(included)) files[`templates/${name}`] = text;
  }
  const site = await siteWith(files, { production: true });
  const disagreements = [];
  for (const { id, context, output } of group) {
    const { status, body } = await site.post(`/${id}.txt`, { context: JSON.stringify(context) });
    if (output === undefined ? status !== 500 : body !== output) disagreements.push({ id, output, status, body });
  }
  await site.close();
  return disagreements;
}

test('all 380 recorded cases print the same as .txt pages', async () => {
  const groups = [cases.filter(({ files }) => !files), ...cases.filter(({ files }) => files).map((one) => [one])];
  expect(groups.flat()).toHaveLength(380);
  for (const group of groups) expect(await disagreementsIn(group)).toEqual([]);
});
