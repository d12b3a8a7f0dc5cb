import { readFileSync } from 'node:fs';
import path from 'node:path';
import { starterFiles } from '../../src/cli/init.js';
import { importSite } from '../../src/import/import-site.js';
import { folderWith, type Files } from '../support/folder.js';
import { serveFolder } from '../support/site.js';

export const page = (fields: string, body = 'Some text.') => `---\n${fields}\n---\n\n${body}\n`;

/** Imports the files as an old site, and serves the new one as in production. */
export async function imported(files: Files, starter = 'blog') {
  const folder = folderWith({});
  importSite(folderWith(files), folder, (name) => starterFiles(folder, name), starter);
  const site = await serveFolder(folder, { production: true });
  const answerTo = async (address: string) => {
    const { status, headers } = await site.get(encodeURI(address));
    return status === 301 ? headers.get('location') : status;
  };
  return {
    site,
    folder,
    read: (file: string) => readFileSync(path.join(folder, file), 'utf8'),
    /** The status, or the target of the redirect, by address. */
    answers: async (expected: object) =>
      Object.fromEntries(
        await Promise.all(Object.keys(expected).map(async (address) => [address, await answerTo(address)])),
      ),
  };
}
