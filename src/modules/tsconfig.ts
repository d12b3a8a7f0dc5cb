import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type * as Jsonc from 'jsonc-parser';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { isWithin } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { lazyPackage } from '../lazy/lazy-package.js';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/**
 * The options that decide what code means. esbuild's resolver reads `paths` itself. Options that keep imports of
 * types, such as `verbatimModuleSyntax`, are left out: all they could add is a failure.
 */
const OPTION_TYPES = {
  experimentalDecorators: 'boolean',
  emitDecoratorMetadata: 'boolean',
  useDefineForClassFields: 'boolean',
  strict: 'boolean',
  strictNullChecks: 'boolean',
  target: 'string',
  jsx: 'string',
  jsxFactory: 'string',
  jsxFragmentFactory: 'string',
  jsxImportSource: 'string',
};

export type CompilerOptions = Partial<Record<keyof typeof OPTION_TYPES, unknown>>;

export interface Tsconfig {
  file?: SiteFile;
  options: CompilerOptions;
  /** Each path that was looked at, with what was there. A change to any of them outdates the options. */
  consulted: Map<string, SiteFile | undefined>;
}

type Find = (diskPath: string) => SiteFile | undefined;

function invalid(file: SiteFile, near: string, message: string): SiteError {
  const source = file.source();
  const offset = Math.max(0, source.text.indexOf(JSON.stringify(near)));
  return new SiteError('tsconfig-invalid', message, { place: { source, offset } });
}

function parse(file: SiteFile): Record<string, unknown> {
  const source = file.source();
  const errors: Jsonc.ParseError[] = [];
  const config: unknown =
    jsonc().parse(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  const [first] = errors;
  if (!first && typeof config === 'object' && !Array.isArray(config)) return config as Record<string, unknown>;
  const cause = first ? jsonc().printParseErrorCode(first.error) : 'ObjectExpected';
  const message = `the JSON is not valid: ${cause.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`;
  throw new SiteError('tsconfig-invalid', message, { place: { source, offset: first?.offset ?? 0 } });
}

/** Undefined for a package that is not installed, since a deploy commonly leaves out development dependencies. */
function extendedBy(file: SiteFile, name: string, find: Find): SiteFile | undefined {
  if (name.startsWith('.') || path.isAbsolute(name)) {
    const wanted = path.resolve(path.dirname(file.path), name);
    const found = find(wanted) ?? find(`${wanted}.json`) ?? find(path.join(wanted, 'tsconfig.json'));
    if (!found) throw invalid(file, name, `"${name}", which this file extends, was not found`);
    return found;
  }
  for (const specifier of [name, `${name}/tsconfig.json`]) {
    try {
      const resolved = createRequire(file.path).resolve(specifier);
      if (resolved.endsWith('.json')) return find(resolved);
    } catch {
      continue;
    }
  }
  return undefined;
}

function optionsIn(file: SiteFile, find: Find, extending: readonly SiteFile[] = []): CompilerOptions {
  if (extending.includes(file)) throw invalid(file, 'extends', 'this file extends itself');
  const config = parse(file);
  const options: Record<string, unknown> = {};
  for (const name of [config.extends ?? []].flat()) {
    if (typeof name !== 'string') throw invalid(file, 'extends', '"extends" must be a path or a list of paths');
    const base = extendedBy(file, name, find);
    if (base) Object.assign(options, optionsIn(base, find, [...extending, file]));
  }
  const own = Object(config.compilerOptions) as Record<string, unknown>;
  for (const [name, type] of Object.entries(OPTION_TYPES)) {
    const value = own[name];
    if (value === undefined) continue;
    if (value !== null && typeof value !== type) throw invalid(file, name, `"${name}" must be a ${type}`);
    options[name] = value ?? undefined;
  }
  return options;
}

/** The nearest tsconfig.json, or else the site's. One in a folder above the site belongs to another project. */
export function tsconfigFor(file: SiteFile, files: SiteFiles): Tsconfig {
  const consulted: Tsconfig['consulted'] = new Map();
  const find: Find = (diskPath) => consulted.set(diskPath, files.at(diskPath)).get(diskPath);
  const base = files.locate(files.base) ?? files.base;
  let found: SiteFile | undefined;
  for (let folder = path.dirname(file.path); !found && !isWithin(folder, base); folder = path.dirname(folder)) {
    const candidate = path.join(folder, 'tsconfig.json');
    // Looking a path up watches its folder, which is not wanted for every folder outside the site.
    if (isWithin(base, folder) || existsSync(candidate)) found = find(candidate);
    if (folder === path.dirname(folder)) break;
  }
  found ??= find(path.join(base, 'tsconfig.json'));
  return { file: found, options: found ? optionsIn(found, find) : {}, consulted };
}
