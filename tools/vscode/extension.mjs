import { workspace } from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

let client;

export function activate() {
  const command = workspace.getConfiguration('pagewright').get('command');
  // A template may have any suffix. The server passes over the files that belong to no site.
  const documentSelector = [{ scheme: 'file' }];
  client = new LanguageClient('pagewright', 'Pagewright', { command, options: { shell: true } }, { documentSelector });
  return client.start();
}

export const deactivate = () => client?.stop();
