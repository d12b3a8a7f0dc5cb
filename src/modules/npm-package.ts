import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { resolveComputed, type ModuleExports, type ModuleImport } from './compile-module.js';
import { FALLBACK_PACKAGE_FOLDERS } from './node-resolution.js';

/** `name` or `@scope/name`, optionally followed by a subpath. */
const SPECIFIER = /^((?:@\w[\w.-]*\/)?\w[\w.-]*)(?:\/\w[\w.-]*)*$/;

/** Resolution starts from a file, which need not exist. */
const importerIn = (folder: string): string => path.join(folder, 'index.js');

/** Whether a module in `folder` could import the package. Runs no code. */
export function isPackageInstalled(specifier: string, folder: string): boolean {
  const name = SPECIFIER.exec(specifier)?.[1];
  if (!name) return false;
  // `require.resolve` itself would miss a package that exports only an `import` condition.
  const folders = createRequire(importerIn(folder)).resolve.paths(name);
  if (!folders) return false;
  return [...folders, ...FALLBACK_PACKAGE_FOLDERS].some((each) => existsSync(path.join(each, name, 'package.json')));
}

/** A CommonJS package's `module.exports`. Node's lexer finds only the names that are assigned in a few plain ways. */
export function commonJsExportsOf(url: string, imported: ModuleExports): ModuleExports | undefined {
  if (!url.startsWith('file:')) return undefined;
  const exports: unknown = createRequire(url).cache[realpathSync(fileURLToPath(url))]?.exports;
  return exports === imported.default && Object(exports) === exports ? (exports as ModuleExports) : undefined;
}

/** Finds a package's entry as a module in `folder` would. */
export const resolvePackage = (specifier: string, folder: string): Promise<ModuleImport> =>
  resolveComputed({ path: importerIn(folder), name: 'the site' }, specifier);

/** Imports a package, ESM or CommonJS. */
export async function importPackage(resolved: ModuleImport): Promise<ModuleExports> {
  const exports = (await import(resolved.path)) as ModuleExports;
  // For ESM that was compiled to CommonJS, Node's `default` is the whole `module.exports`.
  const commonJs = exports.default as ModuleExports | null | undefined;
  return commonJs?.__esModule && 'default' in commonJs ? commonJs : exports;
}
