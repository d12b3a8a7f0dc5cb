import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { History, MAX_VERSIONS } from '../../src/editor/history.js';
import { editedBody, shownBodyOf } from '../../src/editor/lines.js';
import { folderWith } from '../support/folder.js';
import { change, loggedIn, newsroom, open, REX, save } from './newsroom.js';

const YAML = `---
# Checked by Bo
Title: 'Rex'   # short
date: 5 March 2024
updated: 2024-03-05 14:30:17 -0800
tags: ["Washington, D.C.", 2024]
weight: 1.50
featured: yes
note: |
  Two
  lines
owner: { name: Mia, pets: [{ name: Rex }] }
empty:
---


Meet Rex.  
	Tabbed`;
const TOML = `+++\ntitle = 'Rex' # short\ndate = 2024-03-05\n\n[taxonomies]\ntags = [\n  "dogs",\n]\n[extra]\nbig = true\n+++\nMeet Rex.\n`;

test.each([
  ['YAML', YAML],
  ['YAML with a byte order mark and CRLF', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
  ['TOML', TOML],
  ['TOML with mixed line ends and control characters', `${TOML}One\r\nTwo\r\f\0\x1b\x7f\x85\uffff\u2028Three\n\n\n`],
  ['JSON', '{\n  "title": "Rex",\n  "x": 1.0\n}\nMeet Rex.\n'],
])('in %s, a save changes only what was changed', async (_name, text) => {
  const { ada, stored } = await newsroom({ 'content/a.md': text });
  expect((await save(ada, 'a.md')).status).toBe(303);
  expect(stored('a.md')).toBe(text);
  const { values, send } = await open(ada, 'a.md');
  await send({ [values.Title ? 'Title' : 'title']: 'Max', body: values.body.replace('Meet', 'Greet') });
  expect(stored('a.md')).toBe(text.replace('Rex', 'Max').replace('Meet', 'Greet'));
});

test('fields keep their types', async () => {
  const { ada, stored } = await newsroom({ 'content/a.md': TOML });
  await save(ada, 'a.md', { date: '2025-01-02', 'taxonomies.tags': 'dogs, cats', 'extra.big': null });
  expect(stored('a.md')).toBe(
    TOML.replace('2024-03-05', '2025-01-02').replace('"dogs",', '"dogs",\n  "cats",').replace('true', 'false'),
  );
});

test('a body is stored as it was typed, and an unchanged one keeps its bytes', () => {
  const text = fc
    .array(fc.constantFrom('a', 'b ', '\n', '\r\n', '\r', '\t'), { maxLength: 20 })
    .map((parts) => parts.join(''));
  const property = fc.property(text, text, (body, typed) => {
    expect(editedBody(body, shownBodyOf(body).replaceAll('\n', '\r\n'), body)).toBe(body);
    expect(shownBodyOf(editedBody(body, typed, body)).trim()).toBe(shownBodyOf(typed).trim());
  });
  fc.assert(property, { seed: 29, numRuns: 500 });
});

test('a change on disk refuses the save, even before it is noticed, and is kept in the history', async () => {
  const { site, ada, stored } = await newsroom();
  const form = await open(ada, 'news/rex.md');
  writeFileSync(`${site.folder}/content/news/rex.md`, `${REX}From git\n`);
  const reply = await form.send({ body: 'Mine' });
  expect([reply.status, stored('news/rex.md')]).toEqual([409, `${REX}From git\n`]);
  expect(reply.body).toMatch(/Saved text<textarea[^<]*From git[^]*Your text<textarea[^<]*Mine/);
  await expect.poll(async () => (await open(ada, 'news/rex.md')).values.body).toContain('From git');
  await save(ada, 'news/rex.md', { body: 'Mine' });
  const _version = (await open(ada, 'news/rex.md')).values._version;
  await ada.post('/edit/history?path=news/rex.md', { id: '1', version: _version });
  expect(readFileSync(`${site.folder}/content/news/rex.md`, 'utf8')).toBe(`${REX}From git\n`);
});

test('text that was typed into an entry that is deleted meanwhile can still be saved', async () => {
  const { site, ada, stored } = await newsroom();
  const form = await open(ada, 'news/rex.md');
  await change(await loggedIn(site, 'editor', 'Bo'), 'delete', 'news/rex.md');
  expect((await form.send({ body: 'Mine' })).status).toBe(409);
  await form.send({ body: 'Mine', _do: 'publish' }, '&replace=');
  expect(stored('news/rex.md')).toBe(REX.replace('Meet **Rex**.', 'Mine'));
});

test('a save that is sent twice is stored once', async () => {
  const { ada } = await newsroom();
  for (const form of [await open(ada), await open(ada, 'news/rex.md')]) {
    const replies = [await form.send({ title: 'Max' }), await form.send({ title: 'Max' })];
    expect(replies.map(({ savedAs }) => savedAs)).toEqual([
      expect.stringMatching(/(max|rex)\.md$/),
      replies[0].savedAs,
    ]);
  }
});

test('without a script, a save after the session has ended gives the text back', async () => {
  const { ada } = await newsroom(undefined, '<editor/><accounts/>');
  const form = await open(ada, 'news/rex.md');
  ada.cookies.clear();
  const { status, body } = await form.send({ title: 'Max', body: 'An hour of work' });
  expect([status, body]).toEqual([401, expect.stringMatching(/value="Max"[^]*An hour of work/)]);
});

test('the history keeps 100 versions of an entry, and a deleted one for a year', (context) => {
  const history = new History(`${folderWith({})}/history.sqlite`);
  context.onTestFinished(() => (vi.useRealTimers(), history.close()));
  const add = (path, change, text = '') =>
    history.add('content', { path, change, text, time: new Date(), author: 'Ada', roles: [] });
  for (let number = 0; number <= MAX_VERSIONS; number++) add('a.md', 'edited', `Text\0${number}`);
  const kept = history.versionsOf('content', 'a.md');
  expect([kept.length, history.find('content', 'a.md', kept.at(-1).id).text]).toEqual([100, 'Text\u00001']);
  for (const path of ['gone.md', 'back.md']) add(path, 'deleted');
  add('back.md', 'restored');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 366 * 86_400_000 });
  add('b.md', 'created');
  expect(['gone.md', 'back.md', 'a.md'].map((path) => history.versionsOf('content', path).length)).toEqual([0, 2, 100]);
});
