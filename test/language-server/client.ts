import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { createProtocolConnection } from 'vscode-languageserver/node';
import { project } from '../support/folder.js';

/** Runs `pagewright lsp` until the test ends, and speaks to it as an editor does. Files are named from `folder`. */
export async function editorIn(folder: string) {
  const child = spawn(process.execPath, [path.join(project, 'dist/cli/main.js'), 'lsp', '--stdio']);
  const exited = once(child, 'exit');
  const connection = createProtocolConnection(child.stdout, child.stdin);
  onTestFinished(() => void child.kill());
  const uriOf = (name: string) => pathToFileURL(path.join(folder, name)).href;
  const published = new Map();
  const versions = new Map<string, number>();
  connection.onNotification('textDocument/publishDiagnostics', (params) => void published.set(params.uri, params));
  connection.listen();
  await connection.sendRequest('initialize', { processId: null, rootUri: null, capabilities: {} });
  await connection.sendNotification('initialized', {});

  /** Opens the file if need be, and gives it this text without saving. */
  async function type(name: string, text = readFileSync(path.join(folder, name), 'utf8')) {
    const version = (versions.get(name) ?? 0) + 1;
    versions.set(name, version);
    const textDocument = { uri: uriOf(name), version };
    await (version === 1
      ? connection.sendNotification('textDocument/didOpen', { textDocument: { ...textDocument, languageId: '', text } })
      : connection.sendNotification('textDocument/didChange', { textDocument, contentChanges: [{ text }] }));
  }

  /** `marked` is the file's text with a `|` for the cursor. */
  async function ask(method: string, name: string, marked: string) {
    await type(name, marked.replace('|', ''));
    const lines = marked.slice(0, marked.indexOf('|')).split('\n');
    const position = { line: lines.length - 1, character: lines.at(-1)!.length };
    return connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uriOf(name) }, position });
  }

  return {
    connection,
    exited,
    uriOf,
    type,
    ask,
    diagnostics: (name: string) => expect.poll(() => published.get(uriOf(name))?.diagnostics, { timeout: 30_000 }),
  };
}
