import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { configWith, pageWith, siteWith } from '../../support/site.js';

const saying = (word: string) => `export const allow = ['GET']; export default () => ({ said: '${word}' });`;
const calling = (name: string) => `<page><page-action name="${name}"/></page>`;
const files = { ...pageWith('$!said'), ...configWith('<define-action name="list" classname="com.example.List"/>') };

test.each([
  ['com.example.List', ['com/example/List', 'List']],
  ['com.example.List', ['List']],
  ['com.example.List', ['com.example.List', 'com/example/List']],
  ['list', ['com/example/List', 'List']],
  ['list', ['List']],
  ['list', ['list', 'com/example/List']],
])('%s is the first of %j', async (name, modules) => {
  const actions = Object.fromEntries(modules.map((module) => [`actions/${module}.ts`, saying(module)]));
  const site = await siteWith({ ...files, ...actions, 'pages/index.xml': calling(name) });
  expect(await site.text('/')).toBe(modules[0]);
});

test.each(['admin.Delete', '/admin.Delete.ts', 'remove'])('?action=%s stays in its folder', async (name) => {
  const site = await siteWith({
    ...files,
    ...configWith('<define-action name="remove" classname="admin.Delete"/>'),
    'pages/admin/index.xml': '<page/>',
    'actions/admin/Delete.ts': saying('deleted'),
  });
  expect(await site.text(`/?action=${name}`)).toBe('');
  expect(await site.text('/?action=x.Delete')).toBe('');
  expect(await site.text(`/admin/?action=${name}`)).toBe('deleted');
});

test('check lists each class once', async () => {
  const pages = ['com.example.List', 'list', 'com.example.Show', 'com.example.Show', 'Misspelt'];
  const folder = folderWith({
    ...files,
    ...Object.fromEntries(pages.map((name, index) => [`pages/p${index}.xml`, calling(name)])),
  });
  const findings = await checkSite(folder);
  expect(findings.map(({ code }) => code)).toEqual(['action-not-ported', 'action-not-ported', 'action-not-found']);
  expect(findings[1]?.hint).toContain('Write actions/com/example/Show.ts or actions/Show.ts');
});

test.each([
  ['Go.js', 'context.put("a", 1);', 'action-not-ported'],
  ['Go.ts', 'context.put("a", 1);', 'not-an-action'],
  ['Go.ts', 'export function execute() {}', 'not-an-action'],
])('serving %s with %s gives the advice of check', async (name, source, code) => {
  const site = await siteWith({ ...pageWith(''), 'pages/index.xml': calling('Go'), [`actions/${name}`]: source });
  const [finding] = await checkSite(site.folder);
  expect(finding?.code).toBe(code);
  expect([(await site.get('/')).status, (await site.get('/')).status]).toEqual([500, 500]);
  const logged = site.log.filter((entry) => entry.code === code);
  expect(logged).toHaveLength(2);
  expect(JSON.stringify(logged[1])).toContain(finding?.hint);
});
