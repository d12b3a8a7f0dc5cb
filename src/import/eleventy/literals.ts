// Reads what a script plainly says, without running it.
import { parse, type AnyNode, type Options } from 'acorn';
import { full } from 'acorn-walk';
import { messageOf, SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { fieldsIn, type Fields } from '../values.js';

/** Stands for a value that only running the script would give. */
export const COMPUTED = Symbol('computed');

export function literalOf(node: AnyNode | null | undefined): unknown {
  switch (node?.type) {
    case 'Literal':
      return node.value;
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? node.quasis[0]?.value.cooked : COMPUTED;
    case 'ArrayExpression':
      return node.elements.map(literalOf);
    case 'ObjectExpression':
      return Object.fromEntries(
        node.properties
          .filter((property) => property.type === 'Property')
          .map(({ key, value }) => [key.type === 'Identifier' ? key.name : String(literalOf(key)), literalOf(value)]),
      );
    default:
      return COMPUTED;
  }
}

/** Eleventy runs modules and CommonJS, which need not be strict. */
const ANY_SCRIPT: Options = {
  ecmaVersion: 'latest',
  allowImportExportEverywhere: true,
  allowAwaitOutsideFunction: true,
  allowReturnOutsideFunction: true,
};

/** Inner nodes come first. */
export function scriptNodesIn(source: Source): AnyNode[] {
  const nodes: AnyNode[] = [];
  try {
    full(parse(source.text, ANY_SCRIPT), (node) => nodes.push(node));
  } catch (error) {
    const cause = messageOf(error).replace(/ \(\d+:\d+\)$/, '');
    const place = { source, offset: (error as { pos?: number }).pos ?? 0 };
    throw new SiteError('invalid-data', `the JavaScript cannot be read: ${cause}`, { place });
  }
  return nodes;
}

/** The object that a data file exports or returns, which is taken to be its last. */
export const exportedBy = (script: Source): Fields =>
  fieldsIn(literalOf(scriptNodesIn(script).findLast(({ type }) => type === 'ObjectExpression')));

/** JavaScript front matter is an object, or declares a variable for each key. */
export function declaredBy(script: Source): Fields {
  if (script.text.trimStart().startsWith('{')) return exportedBy({ ...script, text: `(${script.text})` });
  const declared = scriptNodesIn(script).filter((node) => node.type === 'VariableDeclarator');
  return Object.fromEntries(
    declared.flatMap(({ id, init }) => (id.type === 'Identifier' ? [[id.name, literalOf(init)]] : [])),
  );
}

/** Drops each computed value, and names its key. */
export function withoutComputed(fields: Fields, onComputed: (key: string) => void): Fields {
  const text = JSON.stringify(fields, (key, value: unknown) => (value === COMPUTED ? onComputed(key) : value));
  return JSON.parse(text) as Fields;
}
