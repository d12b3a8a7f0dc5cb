import { SourceMap, type SourceMapPayload } from 'node:module';
import { parse, type AnyNode, type Pattern, type Program } from 'acorn';
import { fullAncestor } from 'acorn-walk';
import { transformSync } from 'esbuild';
import type { SiteFile } from '../files/site-file.js';
import { loaderOf } from '../modules/compile-module.js';
import { placeAt, type Place, type Source } from '../errors/source.js';

interface Variable {
  readonly scope: AnyNode;
  /** Every expression that is assigned to it. */
  readonly values: AnyNode[];
  /** The property that it was destructured from. */
  readonly key?: string;
}

const SCOPES = ['Program', 'BlockStatement', 'ForStatement', 'ForOfStatement', 'ForInStatement'];

/** The name of a property, unless it is computed at run time. */
export function propertyNameOf(node: AnyNode): string | undefined {
  if (node.type !== 'MemberExpression' && node.type !== 'Property' && node.type !== 'PropertyDefinition') return;
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  if (key.type === 'Literal') return String(key.value);
  return !node.computed && 'name' in key ? key.name : undefined;
}

/** A string's text, with a `$` for each computed part. */
export function stringOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.cooked).join('$');
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** A class's field is treated as a variable of the whole module. */
function variableNameOf(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  const isField = node.type === 'MemberExpression' && node.object.type === 'ThisExpression';
  return isField ? `this.${propertyNameOf(node)}` : undefined;
}

/** A module's syntax tree, with its types stripped and its variables resolved. */
export class ModuleTree {
  readonly nodes: AnyNode[] = [];
  /** The declarations of each name. */
  readonly #variables = new Map<string, Variable[]>();

  constructor(
    readonly program: Program,
    private readonly source: Source,
    private readonly map: SourceMap,
  ) {
    fullAncestor(program, (node, _state, ancestors) => {
      this.nodes.push(node);
      if ('params' in node) for (const parameter of node.params) this.#declare(parameter, node);
      if (node.type === 'PropertyDefinition' && node.value) this.#assign(`this.${propertyNameOf(node)}`, node.value);
      if (node.type !== 'VariableDeclarator') return;
      this.#declare(node.id, ancestors.findLast(({ type }) => SCOPES.includes(type)) ?? program, node.init);
    });
    for (const node of this.nodes) {
      if (node.type === 'AssignmentExpression') this.#assign(variableNameOf(node.left), node.right);
    }
  }

  /** The expressions that `node` may evaluate to, following variables, `await` and conditions. */
  valuesOf(node: AnyNode | null | undefined, seen = new Set<AnyNode>()): AnyNode[] {
    if (!node || seen.has(node)) return [];
    seen.add(node);
    const follow = (...nodes: AnyNode[]): AnyNode[] => nodes.flatMap((next) => this.valuesOf(next, seen));
    if (node.type === 'AwaitExpression') return follow(node.argument);
    if (node.type === 'ChainExpression') return follow(node.expression);
    if (node.type === 'LogicalExpression') return follow(node.left, node.right);
    if (node.type === 'ConditionalExpression') return follow(node.consequent, node.alternate);
    const values = this.#lookUp(variableNameOf(node), node)?.values ?? [];
    return values.length > 0 ? follow(...values) : [node];
  }

  /** Undefined if `node` may evaluate to more than one expression. */
  valueOf(node: AnyNode | null | undefined): AnyNode | undefined {
    const [value, other] = this.valuesOf(node);
    return other ? undefined : value;
  }

  /** `response` for each of `response`, `args.response`, and `res` after `{ response: res }`. */
  nameOf(node: AnyNode): string | undefined {
    const value = this.valueOf(node) ?? node;
    return value.type === 'Identifier' ? (this.#lookUp(value.name, value)?.key ?? value.name) : propertyNameOf(value);
  }

  /** Whether the node is a property of a function's argument, as `form` is in `({ form }) =>` and in `args.form`. */
  isArgument(node: AnyNode, name: string): boolean {
    const value = this.valueOf(node);
    const holder = value?.type === 'MemberExpression' ? value.object : value;
    const variable = holder?.type === 'Identifier' ? this.#lookUp(holder.name, holder) : undefined;
    if (!value || !variable || !('params' in variable.scope)) return false;
    return (holder === value ? variable.key : variable.key === undefined && propertyNameOf(value)) === name;
  }

  /** The node's place in the file as it was written. */
  placeOf({ loc }: AnyNode): Place {
    const entry = loc ? this.map.findEntry(loc.start.line - 1, loc.start.column) : {};
    if (!('originalLine' in entry)) return { source: this.source, offset: 0 };
    const { originalLine, originalColumn } = entry as { originalLine: number; originalColumn: number };
    return placeAt(this.source, originalLine + 1, originalColumn + 1);
  }

  #declare(pattern: Pattern | null, scope: AnyNode, value?: AnyNode | null, key?: string): void {
    if (pattern?.type === 'Identifier') this.#add(pattern.name, { scope, values: value ? [value] : [], key });
    if (pattern?.type === 'AssignmentPattern') this.#declare(pattern.left, scope, undefined, key);
    if (pattern?.type === 'ArrayPattern') for (const element of pattern.elements) this.#declare(element, scope);
    if (pattern?.type !== 'ObjectPattern') return;
    for (const property of pattern.properties) {
      if (property.type === 'Property') this.#declare(property.value, scope, undefined, propertyNameOf(property));
    }
  }

  #add(name: string, variable: Variable): void {
    if (!this.#variables.get(name)?.push(variable)) this.#variables.set(name, [variable]);
  }

  #assign(name: string | undefined, value: AnyNode): void {
    const variable = this.#lookUp(name, value);
    if (variable) variable.values.push(value);
    else if (name) this.#add(name, { scope: this.program, values: [value] });
  }

  /** The innermost declaration that is visible at a node. */
  #lookUp(wanted: string | undefined, { start, end }: AnyNode): Variable | undefined {
    if (wanted === undefined) return undefined;
    return this.#variables
      .get(wanted)
      ?.filter(({ scope }) => scope.start <= start && end <= scope.end)
      .sort((a, b) => b.scope.start - a.scope.start || a.scope.end - b.scope.end)[0];
  }
}

/** Undefined for a file that does not compile, which is reported when it is compiled. */
export function moduleTreeOf(file: SiteFile): ModuleTree | undefined {
  try {
    const source = file.source();
    // The target lowers syntax that acorn does not read, such as decorators.
    const { code, map } = transformSync(source.text, { loader: loaderOf(file), target: 'es2022', sourcemap: true });
    const program = parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
    return new ModuleTree(program, source, new SourceMap(JSON.parse(map) as SourceMapPayload));
  } catch {
    return undefined;
  }
}
