import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { runInThisContext } from 'node:vm';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { SiteError } from '../errors/site-error.js';
import { compileModule, resolveComputed, type ModuleExports, type ModuleImport } from './compile-module.js';
import { missingExport, type NamedImport } from './named-imports.js';
import { importMetaOf } from './node-resolution.js';
import { commonJsExportsOf } from './npm-package.js';
import { locateInModule, registerCompiled } from '../errors/stack-trace.js';
import type { Tsconfig } from './tsconfig.js';

export type { ModuleExports };

type ModuleBody = (
  imports: object[],
  computed: (specifier: unknown) => object,
  provide: (all: ModuleExports) => void,
  meta: object,
  require: NodeJS.Require,
  filename: string,
  dirname: string,
) => Promise<void>;

interface LoadedModule {
  readonly file: SiteFile;
  readonly imported: Set<LoadedModule>;
  /** Exports that pass on a name which has no value, and so can only be types. */
  readonly typeExports: Set<string>;
  /** What modules in a cycle import from this one, which can be checked only when it has run. */
  readonly circularImports: Map<LoadedModule, readonly NamedImport[]>;
  tsconfig?: Tsconfig;
  loading?: Promise<ModuleExports>;
  exports?: ModuleExports;
  waitingFor?: LoadedModule;
}

/** Getters keep the bindings live. `__esModule` tells esbuild's interop code that `default` is the default export. */
function asImported(exports: ModuleExports, names: readonly NamedImport[], commonJs: ModuleExports = exports): object {
  const imported = Object.defineProperty({}, '__esModule', { value: true });
  // A CommonJS module's export may be inherited, as when it exports an instance of a class.
  const inherited = names.map(({ name }) => name).filter((name) => name in commonJs && !(name in Object.prototype));
  for (const name of new Set([...Object.keys(exports), ...Object.keys(commonJs), ...inherited])) {
    const owner = name in exports ? exports : commonJs;
    if (name !== '__esModule') Object.defineProperty(imported, name, { enumerable: true, get: () => owner[name] });
  }
  return imported;
}

/** Throws for a name that `imported` lacks, unless it may be a type. */
function link(importer: LoadedModule, names: readonly NamedImport[], imported: object, types?: Set<string>): object {
  for (const wanted of names) {
    if (Object.hasOwn(imported, wanted.name) && !types?.has(wanted.name)) continue;
    if (!wanted.mayBeType)
      throw missingExport(
        wanted,
        Object.keys(imported).filter((name) => !types?.has(name)),
      );
    for (const name of wanted.exportedAs) importer.typeExports.add(name);
  }
  return imported;
}

/** In a cycle of imports the other module has not run yet, so its exports are looked up when they are used. */
function asCircularImport(module: LoadedModule): object {
  const later = new Proxy({}, { get: (_target, name) => module.exports?.[String(name)] });
  return Object.create(later, { __esModule: { value: true } }) as object;
}

/** A plain thenable, because esbuild's interop code copies the object, and a copied Promise does not work. */
const lazyThenable = (load: () => Promise<object>): object => ({
  then: (...handlers: Parameters<Promise<object>['then']>) => load().then(...handlers),
});

/**
 * Loads all site code. Node cannot evict an ES module from its cache, so modules are compiled to plain
 * functions, which are garbage-collected once an edit has replaced them.
 */
export class ModuleLoader {
  readonly #modules = new Map<SiteFile, LoadedModule>();
  #generation = -1;

  constructor(
    private readonly files: SiteFiles,
    /** What `import … from 'pagewright'` gives. */
    private readonly ownExports: ModuleExports,
  ) {}

  /** Gives the same promise until the file, or a file that it imports, changes. */
  load(file: SiteFile): Promise<ModuleExports> {
    if (this.#generation !== this.files.generation) this.#dropChanged();
    return this.#start(this.#moduleOf(file));
  }

  /** The exports if the module has been loaded. Does not start to load it. */
  loaded(file: SiteFile): ModuleExports | undefined {
    if (this.#generation !== this.files.generation) this.#dropChanged();
    return this.#modules.get(file)?.exports;
  }

  #moduleOf(file: SiteFile): LoadedModule {
    let module = this.#modules.get(file);
    if (!module)
      this.#modules.set(
        file,
        (module = { file, imported: new Set(), typeExports: new Set(), circularImports: new Map() }),
      );
    return module;
  }

  #dropChanged(): void {
    this.#generation = this.files.generation;
    const hasChanged = ({ file, tsconfig }: LoadedModule): boolean =>
      this.files.at(file.path) !== file ||
      [...(tsconfig?.consulted ?? [])].some(([path, found]) => this.files.at(path) !== found);
    const stale = new Set([...this.#modules.values()].filter(hasChanged));
    for (const dropped of stale) {
      this.#modules.delete(dropped.file);
      for (const module of this.#modules.values()) if (module.imported.has(dropped)) stale.add(module);
    }
  }

  #start(module: LoadedModule): Promise<ModuleExports> {
    return (module.loading ??= this.#run(module).catch((error: unknown) => {
      // The cause may lie outside the watched files, such as a package that is not installed yet: try again next time.
      module.loading = undefined;
      throw locateInModule(error, 'module-failed');
    }));
  }

  async #run(module: LoadedModule): Promise<ModuleExports> {
    const { file } = module;
    const { code, map, imports, names, isCommonJs, tsconfig } = await compileModule(file, this.files);
    module.tsconfig = tsconfig;
    const slots: object[] = [];
    for (const wanted of imports) {
      const named = wanted.dynamic ? [] : names.filter(({ specifier }) => specifier === wanted.specifier);
      const load = (): Promise<object> => this.#import(wanted, module, named);
      slots.push(wanted.dynamic ? lazyThenable(load) : await load());
    }
    const filename = registerCompiled(file.path, file.source(), map);
    const opening = isCommonJs ? ', __filename, __dirname) {' : ") { 'use strict';";
    const wrapped = `(async function (__imports, __computed, __provide, __meta, require${opening}\n${code}\n})`;
    const body = runInThisContext(wrapped, { filename, lineOffset: -1 }) as ModuleBody;
    let exports: ModuleExports = {};
    await body(
      slots,
      this.#computedImports(module),
      (all) => (exports = all),
      importMetaOf(file.path),
      createRequire(file.path),
      file.path,
      dirname(file.path),
    );
    for (const [importer, named] of module.circularImports) link(importer, named, exports, module.typeExports);
    return (module.exports = exports);
  }

  #computedImports(importer: LoadedModule): (specifier: unknown) => object {
    const resolved = new Map<string, ModuleImport>();
    return (specifier) =>
      lazyThenable(async () => {
        const text = String(specifier);
        const wanted = resolved.get(text) ?? (await resolveComputed(importer.file, text));
        resolved.set(text, wanted);
        return this.#import(wanted, importer);
      });
  }

  async #import(
    { kind, path }: ModuleImport,
    importer: LoadedModule,
    names: readonly NamedImport[] = [],
  ): Promise<object> {
    if (kind === 'own') return link(importer, names, asImported(this.ownExports, names));
    if (kind === 'package') {
      const exports = (await import(path)) as ModuleExports;
      return link(importer, names, asImported(exports, names, commonJsExportsOf(path, exports)));
    }
    const file = this.files.at(path);
    if (!file) throw new SiteError('module-not-found', `${this.files.nameOf(path)} was not found`);
    const module = this.#moduleOf(file);
    importer.imported.add(module);
    for (let waiting: LoadedModule | undefined = module; waiting; waiting = waiting.waitingFor) {
      if (waiting !== importer) continue;
      if (names.length > 0) module.circularImports.set(importer, names);
      return asCircularImport(module);
    }
    importer.waitingFor = module;
    try {
      return link(importer, names, asImported(await this.#start(module), names), module.typeExports);
    } finally {
      importer.waitingFor = undefined;
    }
  }
}
