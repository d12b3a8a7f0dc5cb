import type { AnyNode } from 'acorn';
import { sourceIfReadable } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { isModulePath } from '../modules/find-module.js';
import { scriptTokens } from '../modules/script-tokens.js';
import { propertyNameOf, moduleTreeOf, stringOf, type ModuleTree } from './module-tree.js';

/** Context keys that end a request or change its template. */
const TAKE_OVER_KEYS = ['redirect', 'stop-processing', 'templateName'];
/** Parts of names such as `sendRedirect` and `setTemplateName`. */
const TAKE_OVER_NAMES = ['redirect', 'templatename', 'senderror'];
const RESPONSE_WRITERS = ['send', 'json', 'write', 'end', 'getWriter'];

/** The strings of a literal or of an array of them; undefined if any part is computed. */
function stringsOf(tree: ModuleTree, node: AnyNode | null | undefined, depth = 0): string[] | undefined {
  // The depth limit stops endless recursion in an array that refers to itself.
  const value = depth < 10 ? tree.valueOf(node) : undefined;
  if (value?.type === 'SpreadElement') return stringsOf(tree, value.argument, depth + 1);
  if (value?.type === 'CallExpression' && propertyNameOf(value.callee) === 'freeze')
    return stringsOf(tree, value.arguments[0], depth + 1);
  if (value?.type === 'ArrayExpression') {
    const items = value.elements.map((element) => stringsOf(tree, element, depth + 1));
    return items.every((item) => item !== undefined) ? items.flat() : undefined;
  }
  const text = stringOf(value);
  return text === undefined || text.includes('$') ? undefined : [text];
}

function exportNamed({ program }: ModuleTree, name: string): AnyNode | undefined {
  const isNamed = (node: AnyNode): boolean => (node.type === 'Identifier' ? node.name : stringOf(node)) === name;
  return program.body.flatMap((statement): AnyNode[] => {
    if (statement.type !== 'ExportNamedDeclaration' || statement.source) return [];
    const { declaration, specifiers } = statement;
    if (declaration?.type === 'VariableDeclaration')
      return declaration.declarations.map(({ id }) => id).filter(isNamed);
    return specifiers.filter(({ exported }) => isNamed(exported)).map(({ local }) => local);
  })[0];
}

/** Whether a request may call the action by its name. */
export const isCallable = (tree: ModuleTree): boolean => exportNamed(tree, 'allow') !== undefined;

/** The value of an action's `allow` export; undefined if only running the module would tell. */
export function allowedMethodsOf(file: SiteFile): string[] | undefined {
  const tree = file.derive(moduleTreeOf);
  return tree && stringsOf(tree, exportNamed(tree, 'allow'));
}

function nameTakesOver(name = '', owner?: string): boolean {
  if (name === 'koa' || TAKE_OVER_NAMES.some((part) => name.toLowerCase().includes(part))) return true;
  const isResponse = owner?.toLowerCase().endsWith('response') ?? false;
  return isResponse && RESPONSE_WRITERS.some((start) => name.startsWith(start));
}

function nodeTakesOver(tree: ModuleTree, node: AnyNode): boolean {
  if (node.type === 'Identifier') return nameTakesOver(tree.nameOf(node)) || nameTakesOver(node.name);
  if (node.type === 'MemberExpression') return nameTakesOver(propertyNameOf(node), tree.nameOf(node.object));
  return TAKE_OVER_KEYS.includes(propertyNameOf(node) ?? stringOf(node) ?? '');
}

/** Whether an action may send the response itself, redirect, or choose another template. */
export function mayTakeOver(file: SiteFile): boolean {
  const tree = isModulePath(file.name) ? file.derive(moduleTreeOf) : undefined;
  if (tree) return tree.nodes.some((node) => nodeTakesOver(tree, node));
  const tokens = sourceIfReadable(file).flatMap(({ text }) => scriptTokens(text));
  return tokens.some(({ kind, value }, index) =>
    kind === 'string' ? TAKE_OVER_KEYS.includes(value) : nameTakesOver(value, tokens[index - 1]?.value),
  );
}
