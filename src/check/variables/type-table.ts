import type TS from 'typescript';
import type { Shape } from '../shapes/shape.js';

export interface MemberRow {
  name: string;
  /** Rows of the table, one for each alternative. None if the type is not known. */
  type: number[];
  isMethod?: boolean;
  description?: string;
  at?: { file: string; offset: number };
}

/** A type as plain data, so that the build can store those of the provided objects. */
export interface TypeRow {
  kind: Shape['kind'];
  label?: string;
  members?: MemberRow[];
  items?: number[];
  others?: number[];
}

/** Generic types can grow without end. */
const MAX_DEPTH = 12;
const MAX_ROWS = 20_000;

const BUILT_IN_KINDS = new Map<string, Shape['kind']>([
  ['Date', 'date'],
  ['Set', 'set'],
  ['ReadonlySet', 'set'],
  ['Map', 'map'],
  ['ReadonlyMap', 'map'],
]);

/** Describes the compiler's types as a template sees their values: awaited, and without JavaScript's own methods. */
export class TypeTable {
  readonly rows: TypeRow[] = [];
  readonly #indexes = new Map<TS.Type, number>();
  readonly #checker: TS.TypeChecker;

  constructor(
    private readonly ts: typeof TS,
    private readonly program: TS.Program,
    /** A class or an interface from any other file is described only by its name. */
    private readonly describes: (file: TS.SourceFile) => boolean,
  ) {
    this.#checker = program.getTypeChecker();
  }

  add(type: TS.Type, depth = 0): number[] {
    if (depth > MAX_DEPTH || this.rows.length > MAX_ROWS) return [];
    const awaited = this.#checker.getAwaitedType(type) ?? type;
    const present = awaited.flags & this.ts.TypeFlags.Unknown ? awaited : awaited.getNonNullableType();
    const alternatives = present.isUnion() ? present.types : [present];
    return [...new Set(alternatives.map((one) => this.#indexOf(this.#checker.getBaseTypeOfLiteralType(one), depth)))];
  }

  placeOf(node: TS.Node): MemberRow['at'] {
    return { file: node.getSourceFile().fileName, offset: node.getStart() };
  }

  membersOf(type: TS.Type, depth = 0): MemberRow[] {
    return type.getProperties().flatMap((symbol) => {
      const [declaration] = symbol.declarations ?? [];
      if (/^(#|__)/.test(symbol.name) || (declaration && this.#isBuiltIn(declaration))) return [];
      const own = this.#checker.getTypeOfSymbol(symbol);
      const results = own
        .getNonNullableType()
        .getCallSignatures()
        .map((signature) => signature.getReturnType());
      return {
        name: symbol.name,
        type: (results.length > 0 ? results : [own]).flatMap((one) => this.add(one, depth + 1)),
        isMethod: results.length > 0 || undefined,
        description: this.ts.displayPartsToString(symbol.getDocumentationComment(this.#checker)) || undefined,
        at: declaration && this.placeOf(declaration),
      };
    });
  }

  #isBuiltIn(node: TS.Node): boolean {
    return this.program.isSourceFileDefaultLibrary(node.getSourceFile());
  }

  #indexOf(type: TS.Type, depth: number): number {
    let index = this.#indexes.get(type);
    if (index === undefined) {
      // The row is there before it is filled, for a type that refers to itself.
      index = this.rows.push({ kind: 'unknown' }) - 1;
      this.#indexes.set(type, index);
      this.rows[index] = this.#describe(type, depth);
    }
    return index;
  }

  #describe(type: TS.Type, depth: number): TypeRow {
    const { TypeFlags } = this.ts;
    if (type.flags & TypeFlags.StringLike) return { kind: 'text' };
    if (type.flags & (TypeFlags.NumberLike | TypeFlags.BigIntLike)) return { kind: 'number' };
    if (type.flags & TypeFlags.BooleanLike) return { kind: 'boolean' };
    const isObject = (type.isIntersection() ? type.types : [type]).every(({ flags }) => flags & TypeFlags.Object);
    return isObject ? this.#describeObject(type, depth) : { kind: 'unknown' };
  }

  #describeObject(type: TS.Type, depth: number): TypeRow {
    const { SymbolFlags } = this.ts;
    const add = (inner: TS.Type | undefined): number[] => (inner ? this.add(inner, depth + 1) : []);
    const symbol = type.getSymbol();
    const label = symbol && symbol.flags & (SymbolFlags.Class | SymbolFlags.Interface) ? symbol.name : undefined;
    const [declaration] = symbol?.declarations ?? [];
    const kind = declaration && this.#isBuiltIn(declaration) ? BUILT_IN_KINDS.get(label ?? '') : undefined;
    if (kind) {
      const items = add(this.#checker.getTypeArguments(type as TS.TypeReference).at(-1));
      return { kind, items, others: kind === 'map' ? items : undefined };
    }
    if (this.#checker.isArrayLikeType(type)) {
      const members = this.#checker.isTupleType(type) ? [] : this.membersOf(type, depth);
      return { kind: 'list', label, items: add(type.getNumberIndexType()), members };
    }
    if (label === 'Markup' || label === 'JavaLocale') return { kind: 'text' };
    if (label && declaration && !this.describes(declaration.getSourceFile())) return { kind: 'unknown', label };
    const members = this.membersOf(type, depth);
    const indexed = type.getStringIndexType() ?? type.getNumberIndexType();
    const hasBuiltInBase = type.getProperties().some(({ declarations }) => declarations?.some(this.#isBuiltIn, this));
    if (hasBuiltInBase || (members.length === 0 && !indexed)) return { kind: 'unknown' };
    // `$a.b` is `a.get("b")` where there is such a method.
    const others = indexed ? add(indexed) : members.find(({ name, isMethod }) => name === 'get' && isMethod)?.type;
    const isClass = symbol !== undefined && (symbol.flags & SymbolFlags.Class) !== 0;
    return { kind: isClass ? 'object' : 'map', label, members, others, items: indexed && others };
  }
}
