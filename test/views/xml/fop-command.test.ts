import { expect, test } from 'vitest';
import { fopCommand } from '../../../src/views/xml/output/fop.js';
import { folderWith } from '../../support/folder.js';

test('on Windows the batch file on the PATH is run through cmd.exe', () => {
  const PATH = `${folderWith({})};"${folderWith({ 'fop.bat': '' })}"`;
  expect(fopCommand('win32', { PATH })).toEqual({
    file: 'cmd.exe',
    args: ['/d', '/c', 'fop.bat', '-fo', '-', '-pdf', '-'],
  });
  expect(fopCommand('win32', { PATH: folderWith({}) }).file).toBe('fop');
  expect(fopCommand('linux', { PATH }).file).toBe('fop');
});
