import type { AnyNode, CallExpression } from 'acorn';
import type { SiteFile } from '../../files/site-file.js';
import { parametersOf } from '../../urls/route-pattern.js';
import type { CheckContext } from '../check-context.js';
import { propertyNameOf, stringOf, type ModuleTree } from '../module-tree.js';
import { anyOf, literalsIn, memberOf, UNKNOWN, type Member, type Shapes } from '../shapes/shape.js';
import type { Judge } from '../shapes/name-mistakes.js';
import type { RepositoryEntries } from './entries.js';
import { FIELD_METHODS, missingParameter, type LookUp } from './site-names.js';
import type { SiteVariables } from './site-variables.js';

/** Judges the literal names in one module. It reads syntax only, so it needs no compiler. */
class ModuleNames {
  constructor(
    private readonly tree: ModuleTree,
    private readonly variables: SiteVariables,
    /** Undefined for a module that is not an action of a page or of its form. */
    private readonly given: { field: LookUp; parameter?: LookUp } | undefined,
    private readonly judge: Judge,
  ) {}

  run(): void {
    const { tree, variables } = this;
    for (const node of tree.nodes) {
      if (node.type === 'CallExpression') this.#call(node);
      if (node.type === 'MemberExpression') this.#key(node.object, node, node.property);
      if (node.type === 'VariableDeclarator' && node.id.type === 'ObjectPattern' && node.init)
        for (const property of node.id.properties) this.#key(node.init, property, property);
      const result =
        node.type === 'ReturnStatement' ? node.argument : node.type === 'ArrowFunctionExpression' && node.body;
      const redirect = result && this.#shapesOf(result)[0]?.members?.get('redirect');
      if (redirect) this.#names(redirect.shapes(), variables.names.redirectTarget);
    }
  }

  #names(names: Shapes | undefined, lookUp: LookUp | undefined): void {
    for (const { text, place } of literalsIn(names)) this.judge(place, lookUp?.(text));
  }

  /** Whether the node is the argument of this name that every action gets, or that variable of the context. */
  #is(node: AnyNode, name: string): boolean {
    const value = this.tree.valueOf(node);
    if (value?.type === 'CallExpression') return this.#variableReadBy(value) === name;
    return this.tree.isArgument(node, name);
  }

  #variableReadBy({ callee, arguments: [name] }: CallExpression): string | undefined {
    const isGet = callee.type === 'MemberExpression' && propertyNameOf(callee) === 'get';
    return isGet && this.tree.nameOf(callee.object) === 'context' ? stringOf(this.tree.valueOf(name)) : undefined;
  }

  /** `form.values.email` or `params.id`, read with a dot or by destructuring. */
  #key(owner: AnyNode, access: AnyNode, at: AnyNode): void {
    const name = propertyNameOf(access);
    const value = this.tree.valueOf(owner);
    if (name === undefined || !value || name in Object.prototype || this.variables.addedProperties.has(name)) return;
    const isValues =
      value.type === 'MemberExpression' && propertyNameOf(value) === 'values' && this.#is(value.object, 'form');
    const lookUp = isValues ? this.given?.field : this.#is(owner, 'params') ? this.given?.parameter : undefined;
    if (lookUp) this.judge(this.tree.placeOf(at), lookUp(name));
  }

  #call({ callee, arguments: args }: CallExpression): void {
    if (callee.type !== 'MemberExpression') return;
    const { names } = this.variables;
    const method = propertyNameOf(callee) ?? '';
    const { object } = callee;
    const first = (): Shapes => this.#shapesOf(args[0]);
    if (method === 'getRepository' && /^(site|application)$/.test(this.tree.nameOf(object) ?? ''))
      this.#names(first(), names.repository);
    if (method === 'sendRedirect') this.#names(first(), names.redirectTarget);
    if (method === 'put' && stringOf(args[0]) === 'redirect')
      this.#names(this.#shapesOf(args[1]), names.redirectTarget);
    if (method === 'get' && this.#is(object, 'messages')) this.#names(first(), names.message);
    if (method === 'asset' && this.#is(object, 'urlUtilities')) this.#names(first(), names.asset);
    if ((method === 'get' || method === 'process') && this.#is(object, 'forms')) this.#names(first(), names.form);
    if (FIELD_METHODS.includes(method) && this.#is(object, 'form')) this.#names(first(), this.given?.field);
    if (method === 'find') this.#entriesOf(object)?.judgeQuery(first(), this.judge);
    if (method === 'list' || method === 'tree') this.#entriesOf(object)?.judgeFolder(first(), this.judge);
  }

  #entriesOf(node: AnyNode): RepositoryEntries | undefined {
    const call = this.tree.valueOf(node);
    if (call?.type !== 'CallExpression') return undefined;
    const isFromSite = propertyNameOf(call.callee) === 'getRepository';
    const name = isFromSite ? stringOf(this.tree.valueOf(call.arguments[0])) : this.#variableReadBy(call);
    return this.variables.repositories.get(name ?? '');
  }

  /** The shapes of texts, lists and objects that are written out. */
  #shapesOf(node: AnyNode | null | undefined, depth = 0): Shapes {
    const shapesOf = (value: AnyNode): Shapes => {
      const text = stringOf(value);
      if (text !== undefined) return [{ kind: 'text', text, place: this.tree.placeOf(value) }];
      if (value.type === 'ArrayExpression')
        return [{ kind: 'list', items: () => anyOf(value.elements.map((item) => this.#shapesOf(item, depth + 1))) }];
      if (value.type !== 'ObjectExpression') return UNKNOWN;
      const members = new Map<string, Member>();
      for (const property of value.properties) {
        const name = propertyNameOf(property);
        // A spread may replace what came before it.
        if (property.type !== 'Property' || name === undefined)
          for (const [key, member] of members) members.set(key, memberOf(UNKNOWN, member.definedAt?.()));
        else {
          const shapes = (): Shapes => this.#shapesOf(property.value, depth + 1);
          members.set(name, { shapes, definedAt: () => this.tree.placeOf(property) });
        }
      }
      return [{ kind: 'map', members, place: this.tree.placeOf(value) }];
    };
    return depth > 4 ? UNKNOWN : anyOf(this.tree.valuesOf(node).map(shapesOf));
  }
}

/** The repositories, queries, fields, parameters, messages and redirect targets that actions and services name. */
export function judgeNamesInModules({ container }: CheckContext, variables: SiteVariables, judge: Judge): void {
  const { names, modules } = variables;
  const formsOf = new Map<SiteFile | undefined, string[]>();
  const paramsOf = new Map<SiteFile | undefined, string[]>();
  const add = (to: typeof formsOf, action: string | undefined, added: Iterable<string>): void => {
    const file = action ? container.actions.find(action) : undefined;
    to.set(file, [...new Set([...(to.get(file) ?? []), ...added])]);
  };
  for (const page of variables.sitePages) {
    const { forms, actions } = page.definition;
    const formNames = forms.map((form) => form.attribute('name') ?? '');
    for (const form of forms) add(formsOf, form.attribute('action'), [form.attribute('name') ?? '']);
    for (const call of actions) add(formsOf, call.attribute('name'), formNames);
    for (const action of [
      ...forms.map((form) => form.attribute('action')),
      ...actions.map((call) => call.attribute('name')),
    ])
      add(paramsOf, action, variables.paramsOf(page).keys());
  }
  for (const { element, pattern } of container.routes.settings.table.routes)
    add(
      paramsOf,
      element.attribute('action'),
      parametersOf(pattern).map(({ name }) => name),
    );

  for (const [file, tree] of modules.trees) {
    const forms = modules.processesForms ? [] : (formsOf.get(file) ?? []);
    const params = paramsOf.get(file);
    const parameter: LookUp = (name) => {
      const miss = params && missingParameter(name, params);
      return miss && { ...miss, isTolerated: true };
    };
    const field = names.fieldIn(forms.length > 0 ? forms : [...names.forms.keys()]);
    new ModuleNames(tree, variables, { field, parameter }, judge).run();
  }
}
