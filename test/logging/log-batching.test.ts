import { readFileSync, renameSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { LineBatch, openLog, reopenLogFiles } from '../../src/logging/site-log.js';
import { runNode, serveCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { pageWith } from '../support/site.js';

const entriesIn = (text: string) => text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
const messagesIn = (text: string) => entriesIn(text).map((entry) => entry.msg);

test('every request has its line after a clean stop', async () => {
  const server = await serveCommand([folderWith(pageWith('Hello')), '--port', '0']);
  await Promise.all(Array.from({ length: 60 }, () => server.get('/?secret=1')));
  await server.get('/%25s%25d');
  const lines = entriesIn((await server.stop()).stdout).filter((entry) => entry.method);
  expect(new Set(lines.map((entry) => entry.requestId)).size).toBe(61);
  expect(Object.keys(lines[0]).join()).toBe('level,time,requestId,method,path,status,cached,ms,msg');
  expect(lines[60].msg).toBe(`GET /%25s%25d 404 ${lines[60].ms} ms`);
});

test.each([
  ['an uncaught error', `log.info('last'); throw new Error('fatal')`],
  ['process.exit', `log.info('last'); process.exit(1)`],
  ['a kill that follows a warning', `log.warn('last'); process.kill(process.pid, 'SIGKILL')`],
  ['a kill that follows $syslog', `new Syslog(() => log).info('last'); process.kill(process.pid, 'SIGKILL')`],
])('no line is lost at %s', async (_name, ending) => {
  const built = (name: string) => JSON.stringify(pathToFileURL(path.join(project, 'dist', name)));
  const program = `import { openLog } from ${built('logging/site-log.js')};
    import { Syslog } from ${built('logging/syslog.js')};
    const { log } = await openLog({}, {}); log.info('first'); ${ending}`;
  expect(messagesIn((await runNode(['--input-type=module', '-e', program])).stdout)).toEqual(['first', 'last']);
});

test('waiting lines reach their file when it is rotated or closed', async () => {
  const file = path.join(folderWith({}), 'site.log');
  const { log, close } = await openLog({ file }, {});
  log.info('before');
  renameSync(file, `${file}.1`);
  reopenLogFiles();
  log.info('after');
  close();
  expect([`${file}.1`, file].map((name) => messagesIn(readFileSync(name, 'utf8')))).toEqual([['before'], ['after']]);
});

test('a batch holds whole lines, and no more than a pipe takes in one piece', async () => {
  const writes: string[] = [];
  const batch = new LineBatch((text) => writes.push(text));
  const line = `{"level":30,"msg":"${'é'.repeat(500)}"}\n`;
  for (let count = 0; count < 9; count++) batch.write(line);
  await expect.poll(() => writes).toEqual([line.repeat(4), line.repeat(4), line]);
});
