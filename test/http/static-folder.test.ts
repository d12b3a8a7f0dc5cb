import { realpathSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { FileRoot } from '../../src/files/file-root.js';
import { SiteFiles } from '../../src/files/site-files.js';
import { StaticFolder } from '../../src/routing/static-folder.js';
import { folderWith } from '../support/folder.js';

test('a file that was public is hidden once its folder is private, by name or through a new link', () => {
  const site = realpathSync(folderWith({ 'static/library/a.txt': 'a', 'static/uploads/b.txt': 'b' }));
  const at = (name: string): string => path.join(site, name);
  const files = new SiteFiles(site, undefined);
  const privatePaths = new Set([at('data')]);
  const folder = new StaticFolder(new FileRoot(files, at('static')), privatePaths, () => false);
  const served = () => ['/library/a.txt', '/uploads/b.txt'].filter((name) => folder.find(name));
  expect(served()).toEqual(['/library/a.txt', '/uploads/b.txt']);

  privatePaths.add(at('static/library'));
  expect(served()).toEqual(['/uploads/b.txt']);

  symlinkSync('static/uploads', at('data'));
  files.wrote(at('data'));
  expect(served()).toEqual([]);
});
