import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';

export const MODULE_SUFFIXES = ['.ts', '.js', '.mjs'];
export const LEGACY_SUFFIXES = ['.py', '.bsh', '.groovy', '.gy', '.rb', '.java'];

/** A declaration file is none: it has no code. */
export const isModulePath = (path: string): boolean =>
  MODULE_SUFFIXES.some((suffix) => path.endsWith(suffix)) && !path.endsWith('.d.ts');

/** A script in one of JPublish's languages. */
export const isLegacyPath = (path: string): boolean => LEGACY_SUFFIXES.some((suffix) => path.endsWith(suffix));

/** `Hello` for `Hello`, `Hello.ts`, `/Hello.ts` and `Hello.bsh`. */
export function moduleNameOf(written: string): string {
  const name = written.trim().replaceAll('\\', '/').replace(/^\/+/, '');
  const suffix = [...MODULE_SUFFIXES, ...LEGACY_SUFFIXES].find((known) => name.endsWith(known));
  return suffix ? name.slice(0, -suffix.length) : name;
}

/** Without those of built-in sites. */
export const moduleNamesIn = (root: FileRoot): string[] => root.own.allPaths().filter(isModulePath).map(moduleNameOf);

export function findModule(root: FileRoot, written: string, suffixes = MODULE_SUFFIXES): SiteFile | undefined {
  const name = moduleNameOf(written);
  return root.inFirstLayer((layer) =>
    suffixes.reduce<SiteFile | undefined>((found, suffix) => found ?? layer.find(name + suffix), undefined),
  );
}

/** Throws if the module is missing. `kind`, such as `action`, is used in the error's code and message. */
export function requireModule(root: FileRoot, written: string, kind: string): SiteFile {
  const file = findModule(root, written);
  if (file) return file;
  throw missingModule(root, written, kind);
}

export function missingModule(root: FileRoot, written: string, kind: string): SiteError {
  const wanted = root.nameOf(`${moduleNameOf(written)}.ts`);
  const legacy = findModule(root, written, LEGACY_SUFFIXES);
  if (legacy) {
    return new SiteError(`${kind}-not-ported`, `${kind} "${written}" exists only as ${legacy.name}`, {
      hint: `Write ${wanted}, which does what that script did.`,
    });
  }
  return new SiteError(`${kind}-not-found`, `${kind} "${written}" was not found`, {
    hint: `Looked for ${wanted}. ${didYouMean(moduleNameOf(written), root.allPaths().map(moduleNameOf))}`.trim(),
  });
}
