import type TS from 'typescript';
import type { SiteFile } from '../../files/site-file.js';
import type { TypeCompiler } from './compiler.js';
import { TypeTable, type MemberRow, type TypeRow } from './type-table.js';

export interface ActionTypes {
  /** What it returns or puts. A name may come more than once. */
  variables: MemberRow[];
  isComplete: boolean;
}

const CONTEXT_NAME = /(context|\bvc|\bctx)$/i;
const VARIABLE_NAME = /^[a-z_][\w-]*$/i;
/** With these, an action sets variables that its own text does not show. */
const SETS_UNSEEN = /\b(getActionManager|putAll)\b/;

/** What the compiler knows of a site's actions and services. None of them is run. */
export class ModuleTypes {
  readonly #ts: typeof TS;
  readonly #program: TS.Program;
  readonly #checker: TS.TypeChecker;
  readonly #table: TypeTable;

  constructor(compiler: TypeCompiler, modules: readonly SiteFile[], textOf: (fileName: string) => string | undefined) {
    this.#ts = compiler.ts;
    this.#program = compiler.program(
      modules.map(({ path }) => path),
      textOf,
    );
    this.#checker = this.#program.getTypeChecker();
    this.#table = new TypeTable(this.#ts, this.#program, (file) => !file.isDeclarationFile);
  }

  /** Grows as modules are asked about. */
  get rows(): readonly TypeRow[] {
    return this.#table.rows;
  }

  /** A class is made into an instance, and a function is called. */
  service(module: SiteFile): number[] {
    const type = this.#defaultExportOf(module);
    const [maker] = [...(type?.getConstructSignatures() ?? []), ...(type?.getCallSignatures() ?? [])];
    return type ? this.#table.add(maker?.getReturnType() ?? type) : [];
  }

  action(module: SiteFile): ActionTypes {
    const found: ActionTypes = { variables: [], isComplete: true };
    const [signature] = this.#defaultExportOf(module)?.getCallSignatures() ?? [];
    if (signature) this.#addReturned(signature.getReturnType(), found);
    else found.isComplete = false;
    const files = new Set([this.#program.getSourceFile(module.path)]);
    const visit = (node: TS.Node): void => {
      if (this.#ts.isCallExpression(node)) this.#addPut(node, found);
      // The context may be handed to any module that the action imports.
      const imported = this.#ts.isStringLiteral(node) && this.#checker.getSymbolAtLocation(node)?.valueDeclaration;
      if (imported && this.#ts.isSourceFile(imported) && !imported.isDeclarationFile) files.add(imported);
      node.forEachChild(visit);
    };
    for (const file of files) {
      if (file && SETS_UNSEEN.test(file.text)) found.isComplete = false;
      file?.forEachChild(visit);
    }
    return found;
  }

  /** The type of the value as it is written, since an annotation such as `Action` hides what it returns. */
  #defaultExportOf({ path }: SiteFile): TS.Type | undefined {
    const ts = this.#ts;
    const checker = this.#checker;
    const file = this.#program.getSourceFile(path);
    const module = file && checker.getSymbolAtLocation(file);
    const exported = module && checker.tryGetMemberInModuleExports('default', module);
    if (!exported) return undefined;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const declaration = symbol.valueDeclaration;
    let value = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
    if (declaration && ts.isExportAssignment(declaration)) value = declaration.expression;
    while (value && (ts.isParenthesizedExpression(value) || ts.isAsExpression(value))) value = value.expression;
    return value && ts.isFunctionLike(value) ? checker.getTypeAtLocation(value) : checker.getTypeOfSymbol(symbol);
  }

  #addReturned(returned: TS.Type, found: ActionTypes): void {
    const { Any, Unknown, NonPrimitive, Object, Intersection } = this.#ts.TypeFlags;
    const type = this.#checker.getAwaitedType(returned) ?? returned;
    for (const one of type.isUnion() ? type.types : [type]) {
      if (one.flags & (Any | Unknown | NonPrimitive) || one.getStringIndexType()) found.isComplete = false;
      if (one.flags & (Object | Intersection)) found.variables.push(...this.#table.membersOf(one));
    }
  }

  #addPut({ expression, arguments: [key, value] }: TS.CallExpression, found: ActionTypes): void {
    if (!this.#ts.isPropertyAccessExpression(expression) || expression.name.text !== 'put' || !key || !value) return;
    const receiver = this.#checker.getTypeAtLocation(expression.expression);
    const isContext = [expression.expression.getText(), receiver.getSymbol()?.name ?? ''].some((name) =>
      CONTEXT_NAME.test(name),
    );
    if (!isContext && !(receiver.flags & this.#ts.TypeFlags.Any)) return;
    const keyType = this.#checker.getTypeAtLocation(key);
    for (const name of keyType.isUnion() ? keyType.types : [keyType]) {
      if (!name.isStringLiteral()) found.isComplete &&= !isContext;
      else if (VARIABLE_NAME.test(name.value)) {
        const type = this.#table.add(this.#checker.getTypeAtLocation(value));
        found.variables.push({ name: name.value, type, at: this.#table.placeOf(key) });
      }
    }
  }
}
