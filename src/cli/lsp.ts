import { createConnection } from 'vscode-languageserver/node';
import { LanguageServer } from '../language-server/server.js';

/** Never resolves: the connection ends the process, with the protocol's exit code. */
export function lsp(): Promise<never> {
  new LanguageServer(createConnection(process.stdin, process.stdout)).listen();
  return new Promise(() => undefined);
}
