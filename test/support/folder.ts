import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export type Files = Record<string, string | Buffer>;

export const project = path.resolve(import.meta.dirname, '../..');

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
}

/** A folder that lasts for one test: a copy of `from` (relative to the project), if given, with `files` on top. */
export function folderWith(files: Files, from?: string): string {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'pagewright-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const source = from && path.join(project, from);
  if (source) cpSync(source, folder, { recursive: true, filter: (file) => file !== path.join(source, 'data') });
  writeFiles(folder, files);
  return folder;
}
