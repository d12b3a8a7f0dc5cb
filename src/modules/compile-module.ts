import { SourceMap, type SourceMapPayload } from 'node:module';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { BuildFailure, BuildOptions, Loader, PartialMessage, Plugin, TsconfigRaw } from 'esbuild';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { SiteError } from '../errors/site-error.js';
import { placeAt, type Source } from '../errors/source.js';
import { withDecoratorMetadata } from './decorator-metadata.js';
import { namedImportsOf, type NamedImport } from './named-imports.js';
import { FALLBACK_PACKAGE_FOLDERS, NODE_CONDITIONS } from './node-resolution.js';
import { errorUnlessUtf8 } from '../files/decode.js';
import { tsconfigFor, type Tsconfig } from './tsconfig.js';

export type ModuleExports = Readonly<Record<string, unknown>>;

export interface ModuleImport {
  /** `own` is the running Pagewright; `package` is loaded by Node; `site` is compiled and reloaded here. */
  kind: 'own' | 'package' | 'site';
  path: string;
  /** As it was written. */
  specifier: string;
  dynamic: boolean;
}

interface CompiledSource {
  /** The body of an async function of `__imports`, `__computed`, `__provide`, `__meta` and `require`. */
  code: string;
  map: SourceMap;
  imports: ModuleImport[];
  isCommonJs: boolean;
}

export interface CompiledModule extends CompiledSource {
  names: NamedImport[];
  tsconfig: Tsconfig;
}

const LOADERS: Record<string, Loader> = {
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
  '.jsx': 'jsx',
  '.json': 'json',
};

/**
 * esbuild treats `import('./lib/' + name)` as a glob and bundles the matches without calling plugins. So it resolves
 * from a folder that does not exist, and on the resulting error the argument is prefixed so that it is not a glob.
 */
const NONEXISTENT_FOLDER = path.resolve('/nowhere'.repeat(16));
const GLOB_IMPORT = /^Could not resolve (import|require)\(/;
const NOT_A_GLOB = 'String() + ';

type ModuleFile = Pick<SiteFile, 'path' | 'name'>;

export const loaderOf = (file: ModuleFile): Loader => LOADERS[path.extname(file.path)] ?? 'js';

function toSiteError(error: unknown, source: Source): unknown {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return error;
  const { line = 1, column: bytes = 0, lineText = '' } = first.location ?? {};
  const place = placeAt(source, line, Buffer.from(lineText).toString('utf8', 0, bytes).length + 1);
  return new SiteError('module-not-compiled', first.text, { place, hint: first.detail as string | undefined });
}

/** `detail` becomes the error's hint. */
function importNotFound(specifier: string): PartialMessage {
  const name = /^(?:@\w[\w.-]*\/)?\w[\w.-]*(?=\/|$)/.exec(specifier)?.[0];
  const detail = name && `If it is a package, run "npm install ${name}". A file's path starts with a dot.`;
  return { text: `the import "${specifier}" was not found`, detail };
}

/** A file's name may have been saved with composed or with decomposed accents. */
function unicodeFormsOf(specifier: string): Set<string> {
  const written = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  return new Set([written, written.normalize('NFC'), written.normalize('NFD')]);
}

/** Replaces each import with a slot that the loader fills, so each module is compiled alone and instantiated once. */
function importsAsSlots(file: ModuleFile, source: Source, imports: ModuleImport[]): Plugin {
  const resolveDir = path.dirname(file.path);
  const slotFor = (wanted: ModuleImport): { path: string; namespace: string } => ({
    path: String(imports.push(wanted) - 1),
    namespace: 'slot',
  });
  return {
    name: 'imports-as-slots',
    setup(build) {
      build.onResolve({ filter: /./ }, async ({ path: specifier, kind, namespace, pluginData }) => {
        if (pluginData) return undefined;
        if (namespace !== 'site') return { path: 'module', namespace: 'site' };
        if (kind === 'require-call') return { external: true };
        const dynamic = kind === 'dynamic-import';
        if (specifier === 'pagewright') return slotFor({ kind: 'own', path: specifier, specifier, dynamic });
        let found;
        for (const spelling of unicodeFormsOf(specifier)) {
          found = await build.resolve(spelling, { kind, resolveDir, pluginData: true });
          if (found.errors.length === 0) break;
        }
        if (!found || found.errors.length > 0) return { errors: [importNotFound(specifier)] };
        if (found.external) return slotFor({ kind: 'package', path: specifier, specifier, dynamic });
        // Node cannot import JSON or TypeScript, which is what a linked workspace package may have as its entry.
        return !specifier.startsWith('.') &&
          found.path.includes('node_modules') &&
          !(path.extname(found.path) in LOADERS)
          ? slotFor({ kind: 'package', path: pathToFileURL(found.path).href, specifier, dynamic })
          : slotFor({ kind: 'site', path: found.path, specifier, dynamic });
      });
      build.onLoad({ filter: /./, namespace: 'slot' }, (slot) => ({
        contents: `module.exports = __imports[${slot.path}]`,
      }));
      build.onLoad({ filter: /./, namespace: 'site' }, () => ({
        contents: source.text,
        loader: loaderOf(file),
        resolveDir: NONEXISTENT_FOLDER,
      }));
    },
  };
}

/** esbuild applies no tsconfig to what a plugin loads, so a module whose meaning depends on one is transformed first. */
async function transformed(file: SiteFile, tsconfig: Tsconfig, tsconfigRaw: TsconfigRaw): Promise<Source> {
  const [source, loader] = [file.source(), loaderOf(file)];
  if (!/^(ts|[jt]sx)$/.test(loader) || (!/@|\bclass\b/.test(source.text) && loader === 'ts')) return source;
  if (Object.keys(tsconfig.options).length === 0) return source;
  const { transform } = await import('esbuild');
  const keepNames = tsconfig.options.experimentalDecorators === true;
  const options = {
    loader,
    tsconfigRaw,
    keepNames,
    target: `node${process.versions.node}`,
    sourcemap: 'inline',
  } as const;
  const { code } = await transform(source.text, options).catch((error: unknown) => {
    throw toSiteError(error, source);
  });
  const needsMetadata = tsconfig.options.emitDecoratorMetadata && code.includes('__decorateClass(');
  return needsMetadata ? withDecoratorMetadata(file, tsconfig.options) : { ...source, text: code };
}

/** Moves an error about an import from transformed text to where the file as written has that import. */
function relocate(error: unknown, source: Source): never {
  if (error instanceof SiteError && error.place?.source.name === source.name) {
    const specifier = /^["'](.+?)["']/.exec(error.place.source.text.slice(error.place.offset))?.[1];
    const offset = specifier ? source.text.indexOf(specifier) - 1 : 0;
    error.place = { source, offset: Math.max(0, offset) };
  }
  throw error;
}

/** Has esbuild read no tsconfig.json but the nearest. TypeScript also takes one that is empty or UTF-16; esbuild does not. */
function nearestOnly({ file }: Tsconfig): Pick<BuildOptions, 'tsconfig' | 'tsconfigRaw'> {
  if (!file?.source().text.trim()) return { tsconfigRaw: {} };
  const error = errorUnlessUtf8(file.bytes(), file.name);
  if (error) throw error;
  return { tsconfig: file.path };
}

export async function compileModule(file: SiteFile, files: SiteFiles): Promise<CompiledModule> {
  const source = file.source();
  const tsconfig = tsconfigFor(file, files);
  const tsconfigRaw = { compilerOptions: tsconfig.options } as TsconfigRaw;
  const input = await transformed(file, tsconfig, tsconfigRaw);
  const compiled = await compileSource(file, input)
    // esbuild's resolver reads each tsconfig.json above the file, and finds nothing if one of them is broken.
    .catch(() => compileSource(file, input, nearestOnly(tsconfig)))
    .catch((error: unknown) => {
      if (input === source) throw error;
      return relocate(error, source);
    });
  const hasNames = compiled.imports.some(({ dynamic }) => !dynamic);
  return { ...compiled, tsconfig, names: hasNames ? await namedImportsOf(source, loaderOf(file), tsconfigRaw) : [] };
}

async function compileSource(
  file: ModuleFile,
  source: Source,
  config: Pick<BuildOptions, 'tsconfig' | 'tsconfigRaw'> = {},
): Promise<CompiledSource> {
  const { build } = await import('esbuild');
  const imports: ModuleImport[] = [];
  try {
    const { outputFiles, metafile } = await build({
      stdin: { contents: 'import * as all from "module"; __provide(all);' },
      ...config,
      outfile: 'module.js',
      write: false,
      bundle: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      // Packages resolve as Node would resolve them.
      mainFields: ['main'],
      conditions: NODE_CONDITIONS,
      preserveSymlinks: true,
      nodePaths: FALLBACK_PACKAGE_FOLDERS,
      supported: { 'dynamic-import': false },
      define: { 'import.meta': '__meta' },
      metafile: true,
      // esbuild renames a decorated class, and an ORM names the table after it.
      keepNames: source.text.includes('__decorate'),
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [importsAsSlots(file, source, imports)],
    });
    const [map = '', output = ''] = outputFiles.map(({ text }) => text);
    // esbuild compiles `import(name)` to `__toESM(__require(name))`.
    const code = output.replaceAll('__toESM(__require(', '__toESM(__computed(');
    const isCommonJs = metafile.inputs['site:module']?.format !== 'esm';
    return { code, map: new SourceMap(JSON.parse(map) as SourceMapPayload), imports, isCommonJs };
  } catch (error) {
    const failure = toSiteError(error, source);
    const offset =
      failure instanceof SiteError && GLOB_IMPORT.test(failure.message) ? failure.place?.offset : undefined;
    if (offset === undefined || source.text.startsWith(NOT_A_GLOB, offset)) throw failure;
    return compileSource(
      file,
      {
        ...source,
        text: source.text.slice(0, offset) + NOT_A_GLOB + source.text.slice(offset),
      },
      config,
    );
  }
}

/** Resolves `import(specifier)` for a specifier that is computed at run time. */
export async function resolveComputed(file: ModuleFile, specifier: string): Promise<ModuleImport> {
  const { imports } = await compileSource(file, {
    name: file.name,
    text: `import ${JSON.stringify(specifier)};`,
  }).catch(() => ({ imports: [] }));
  if (imports[0]) return imports[0];
  throw new SiteError('module-not-found', `the import "${specifier}" of ${file.name} was not found`);
}

/** Lists a module's export names without running it. */
export async function exportedNames(file: SiteFile): Promise<string[]> {
  const { build } = await import('esbuild');
  const source = file.source();
  try {
    const stdin = { contents: source.text, loader: loaderOf(file) };
    const options = { stdin, format: 'esm', write: false, metafile: true, logLevel: 'silent' } as const;
    // Decorators on parameters parse only with this option. Whether the site has set it is for compiling to tell.
    const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
    const { metafile } = await build(options).catch(() => build({ ...options, tsconfigRaw }));
    return Object.values(metafile.outputs).flatMap((output) => output.exports);
  } catch (error) {
    throw toSiteError(error, source);
  }
}
