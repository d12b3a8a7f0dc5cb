import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import type * as Resolver from 'import-meta-resolve';
import { packagePath } from '../files/package-path.js';
import { lazyPackage } from '../lazy/lazy-package.js';

const resolver = lazyPackage<typeof Resolver>('import-meta-resolve');

/** Searched after the site's own `node_modules`, so a site outside any project finds the packages beside Pagewright. */
export const FALLBACK_PACKAGE_FOLDERS = ['node_modules', '..'].map(packagePath);

const { values: flags } = parseArgs({
  args: [...(process.env.NODE_OPTIONS ?? '').replaceAll('"', '').split(/\s+/), ...process.execArgv],
  options: { conditions: { type: 'string', short: 'C', multiple: true }, 'no-addons': { type: 'boolean' } },
  strict: false,
});

/** The conditions of a package's `exports` that this process matches, besides `node`, `default` and `import` or `require`. */
export const NODE_CONDITIONS = [
  'module-sync',
  ...(flags['no-addons'] ? [] : ['node-addons']),
  ...(flags.conditions ?? []).map(String),
];

/** Node's own `import.meta.resolve` cannot start from another module without an experimental flag. */
function resolveFrom(parent: URL, specifier: string): string {
  try {
    return resolver().moduleResolve(specifier, parent, new Set(['node', 'import', ...NODE_CONDITIONS])).href;
  } catch (error) {
    // As in Node, the file need not exist, and may be a folder.
    const { url, code } = error as { url?: string; code?: string };
    if (url) return url;
    if (code !== 'ERR_MODULE_NOT_FOUND' || parent.href === import.meta.url) throw error;
    try {
      return resolveFrom(new URL(import.meta.url), specifier);
    } catch {
      throw error;
    }
  }
}

/** What a site's module gets as `import.meta`. */
export function importMetaOf(filename: string): object {
  const url = pathToFileURL(filename);
  const resolve = (specifier: unknown): string => resolveFrom(url, String(specifier));
  return { url: url.href, filename, dirname: path.dirname(filename), resolve };
}
