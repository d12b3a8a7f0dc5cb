import { createRequire } from 'node:module';
import path from 'node:path';
import type TS from 'typescript';
import { packagePath } from '../../files/package-path.js';

const OWN_DECLARATIONS = packagePath('dist').replaceAll(path.sep, '/');

export const isOwnDeclaration = (fileName: string): boolean => fileName.startsWith(`${OWN_DECLARATIONS}/`);

/** The site's own `typescript`, else the one beside Pagewright. From version 7 on, the package has no such API. */
function typescriptFor(folder: string): typeof TS | undefined {
  for (const from of [path.join(folder, 'index.js'), import.meta.url]) {
    try {
      const ts = createRequire(from)('typescript') as typeof TS;
      if (Number.parseFloat(ts.version) >= 5.4 && 'createProgram' in ts) return ts;
    } catch {
      // It is optional.
    }
  }
  return undefined;
}

/** Makes programs of a site's modules. It parses a file again only if its text has changed. */
export class TypeCompiler {
  static readonly #all = new Map<typeof TS, TypeCompiler>();
  readonly #parsed = new Map<string, TS.SourceFile>();

  private constructor(readonly ts: typeof TS) {}

  /** Undefined where `typescript` is not installed. */
  static for(folder: string): TypeCompiler | undefined {
    const ts = typescriptFor(folder);
    if (ts && !this.#all.has(ts)) this.#all.set(ts, new TypeCompiler(ts));
    return ts && this.#all.get(ts);
  }

  /** `textOf` gives a module's text where that may differ from what is on the disk. */
  program(fileNames: readonly string[], textOf?: (fileName: string) => string | undefined): TS.Program {
    const { ts } = this;
    const options: TS.CompilerOptions = {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      lib: ['lib.esnext.d.ts'],
      types: [],
      paths: { pagewright: [`${OWN_DECLARATIONS}/index.d.ts`] },
      strict: true,
      allowJs: true,
      resolveJsonModule: true,
      noEmit: true,
    };
    const host = ts.createCompilerHost(options);
    host.getSourceFile = (fileName, version) => {
      const text = textOf?.(fileName) ?? host.readFile(fileName);
      if (text === undefined) return undefined;
      if (this.#parsed.get(fileName)?.text !== text)
        this.#parsed.set(fileName, ts.createSourceFile(fileName, text, version, true));
      return this.#parsed.get(fileName);
    };
    // The types of Koa and Node take longer to read than all the rest, and no template needs them.
    const cache = ts.createModuleResolutionCache(host.getCurrentDirectory(), (name) => name, options);
    host.resolveModuleNameLiterals = (names, importer) =>
      names.map(({ text }) =>
        isOwnDeclaration(importer) && !text.startsWith('.')
          ? { resolvedModule: undefined }
          : ts.resolveModuleName(text, importer, options, host, cache),
      );
    return ts.createProgram(fileNames, options, host);
  }
}
