// Times `pagewright lsp` from a keystroke to its findings: node tools/bench/keystroke.js FILE…
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProtocolConnection } from 'vscode-languageserver/node';

const KEYSTROKES = Number(process.env.KEYSTROKES ?? 20);
const server = spawn(process.execPath, [path.join(import.meta.dirname, '../../dist/cli/main.js'), 'lsp']);
const connection = createProtocolConnection(server.stdout, server.stdin);
let onFindings;
connection.onNotification('textDocument/publishDiagnostics', (params) => onFindings(params));
connection.listen();
await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });

async function millisecondsOf(method, params) {
  const { uri, version } = params.textDocument;
  const start = performance.now();
  await new Promise((resolve) => {
    onFindings = (found) => found.uri === uri && found.version === version && resolve();
    connection.sendNotification(`textDocument/${method}`, params);
  });
  return Math.round(performance.now() - start);
}

for (const file of process.argv.slice(2)) {
  const [uri, text] = [pathToFileURL(file).href, readFileSync(file, 'utf8')];
  const first = await millisecondsOf('didOpen', { textDocument: { uri, languageId: '', version: 0, text } });
  const times = [];
  for (let version = 1; version <= KEYSTROKES; version++) {
    const contentChanges = [{ text: text + ' '.repeat(version) }];
    times.push(await millisecondsOf('didChange', { textDocument: { uri, version }, contentChanges }));
  }
  times.sort((a, b) => a - b);
  console.log(
    `${file}: opened in ${first} ms; a keystroke takes ${times[KEYSTROKES >> 1]} ms, at most ${times.at(-1)}`,
  );
}
server.kill();
