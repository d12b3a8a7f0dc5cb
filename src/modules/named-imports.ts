import { SourceMap, type SourceMapPayload } from 'node:module';
import type { AnyNode, Identifier, Literal } from 'acorn';
import type { Loader, TsconfigRaw } from 'esbuild';
import { SiteError } from '../errors/site-error.js';
import { placeAt, type Place, type Source } from '../errors/source.js';
import { didYouMean } from '../errors/suggest.js';

export interface NamedImport {
  specifier: string;
  name: string;
  place: Place;
  /** TypeScript that only passes the name on may be passing on a type, so it need not exist. */
  mayBeType: boolean;
  /** The names under which the importer exports it. */
  exportedAs: string[];
}

const nameOf = (node: Identifier | Literal): string => (node.type === 'Identifier' ? node.name : String(node.value));

/** The names that a module imports, once esbuild has removed those that are used only as types. */
export async function namedImportsOf(source: Source, loader: Loader, tsconfigRaw: TsconfigRaw): Promise<NamedImport[]> {
  const [{ transform }, { parse }, { simple }] = await Promise.all([
    import('esbuild'),
    import('acorn'),
    import('acorn-walk'),
  ]);
  // The target lowers syntax that acorn does not read, such as decorators.
  const { code, map } = await transform(source.text, { loader, tsconfigRaw, target: 'es2022', sourcemap: true });
  const program = parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
  const origins = new SourceMap(JSON.parse(map) as SourceMapPayload);
  const placeOf = ({ loc }: AnyNode): Place => {
    const entry = loc ? origins.findEntry(loc.start.line - 1, loc.start.column) : {};
    const { originalLine = 0, originalColumn = 0 } = entry as { originalLine?: number; originalColumn?: number };
    return placeAt(source, originalLine + 1, originalColumn + 1);
  };
  const used = new Set<string>();
  simple(program, { Identifier: ({ name }) => void used.add(name) });
  const hasTypes = loader === 'ts' || loader === 'tsx';
  const localExports = program.body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' && !node.source ? node.specifiers : [],
  );
  return program.body.flatMap((node) => {
    if ((node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') || !node.source) return [];
    const specifier = String(node.source.value);
    return node.specifiers.flatMap((each): NamedImport[] => {
      if (each.type === 'ImportNamespaceSpecifier') return [];
      const [place, local] = [placeOf(each), nameOf(each.local)];
      if (each.type === 'ExportSpecifier')
        return [{ specifier, name: local, place, mayBeType: hasTypes, exportedAs: [nameOf(each.exported)] }];
      const name = each.type === 'ImportSpecifier' ? nameOf(each.imported) : 'default';
      const exportedAs = localExports.filter((it) => nameOf(it.local) === local).map((it) => nameOf(it.exported));
      return [{ specifier, name, place, mayBeType: hasTypes && !used.has(local), exportedAs }];
    });
  });
}

export function missingExport({ specifier, name, place }: NamedImport, available: readonly string[]): SiteError {
  const wanted = name === 'default' ? 'default export' : `export named "${name}"`;
  return new SiteError('export-not-found', `"${specifier}" has no ${wanted}`, {
    place,
    hint: didYouMean(name, available) || undefined,
  });
}
