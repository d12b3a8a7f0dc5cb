import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const talkative = pageWith('$syslog.debug("a detail")$syslog.info("some news")$syslog.warn("a worry")Hello');
const log4j = (level) =>
  `log4j.rootLogger=${level}, file\nlog4j.appender.file=org.apache.log4j.FileAppender\nlog4j.appender.file.File=site.log\n`;
const patiently = { timeout: 5000 };

test('templates and actions write to the log, under one id for each request', async () => {
  const site = await siteWith({
    ...pageWith('$syslog.info("said by the template")Hello'),
    'pages/index.xml': '<page><page-action name="Say"/></page>',
    'actions/Say.ts': `export default ({ syslog }) => { syslog.warn('said by', 'the action'); };`,
  });
  expect([await site.text('/'), await site.text('/')]).toEqual(['Hello', 'Hello']);
  const said = site.log.filter((entry) => String(entry.msg).startsWith('said by'));
  expect(said.map((entry) => entry.msg.slice(8))).toEqual(['the action', 'the template', 'the action', 'the template']);
  const ids = said.map((entry) => entry.requestId);
  expect(ids.map((id) => ids.indexOf(id))).toEqual([0, 0, 2, 2]);
});

test.each([
  ['no setting', {}, ['some news', 'a worry']],
  ['<log level="debug"/>', configWith('<log level="debug"/>'), ['a detail', 'some news', 'a worry']],
  ['<log level="WARN"/>', configWith('<log level="WARN"/>'), ['a worry']],
  ['log.properties', { ...configWith(''), 'log.properties': 'log4j.rootCategory = WARN, out' }, ['a worry']],
  ['both', { ...configWith('<log level="warn"/>'), 'log.properties': 'log4j.rootLogger=DEBUG' }, ['a worry']],
])('the level with %s', async (_name, files, expected) => {
  const site = await siteWith({ ...talkative, ...files });
  await site.get('/');
  expect(site.logText.match(/a detail|some news|a worry/g)).toEqual(expected);
});

test("a visitor's text cannot forge a line or a format", async () => {
  const site = await siteWith(pageWith('$syslog.info($request.getParameter("q"))'));
  await site.get('/?q=one%0AERROR%20%25s%1B[31m');
  expect(site.logText).toContain('one\\nERROR %s\\x1B[31m');
});

test.each([
  ['<log file>', configWith('<log level="warn" file="logs/site.log"/>'), 'logs/site.log'],
  ['log.properties', { ...configWith(''), 'log.properties': log4j('WARN') }, 'site.log'],
])('%s sends the log to a file, as JSON', async (_name, files, name) => {
  const folder = folderWith({ ...talkative, ...files });
  await (await serveCommand([folder, '--port', '0'])).get('/');
  const entries = () => readFileSync(path.join(folder, name), 'utf8').trim().split('\n').map(JSON.parse);
  await expect.poll(entries, patiently).toMatchObject([{ msg: 'a worry', requestId: expect.any(String) }]);
});

test('away from a terminal the log is JSON, and --log-level wins over the configuration', async () => {
  const folder = folderWith({ ...talkative, ...configWith('<log level="error"/>') });
  const server = await serveCommand([folder, '--port', '0', '--log-level', 'debug']);
  await server.get('/');
  await expect.poll(server.output, patiently).toContain('a detail');
  const line = /^.*a detail.*$/m.exec(server.output())[0];
  expect(JSON.parse(line)).toMatchObject({ msg: 'a detail', requestId: expect.any(String) });
});
