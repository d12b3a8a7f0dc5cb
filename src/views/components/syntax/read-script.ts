import { SiteError } from '../../../errors/site-error.js';
import type { Place, Source } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import { readXml } from '../../../xml/read-xml.js';
import { isTrue, placeOf, type XmlElement } from '../../../xml/xml-element.js';
import { compileExpression, type OgnlExpression } from './ognl/expression.js';
import type { StaticScope } from './ognl/statics.js';

export interface ScriptExpression {
  readonly text: string;
  readonly compiled: OgnlExpression;
}

export type ScriptNode =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'insert'; readonly expression: ScriptExpression }
  | { readonly kind: 'unique'; readonly content: readonly ScriptNode[] }
  | { readonly kind: 'if' | 'if-not'; readonly expression: ScriptExpression; readonly content: readonly ScriptNode[] }
  | {
      readonly kind: 'foreach';
      readonly expression: ScriptExpression;
      readonly key: string | undefined;
      readonly index: string | undefined;
      readonly content: readonly ScriptNode[];
    };

export type ScriptStatement =
  | { readonly kind: 'include-script'; readonly path: string; readonly place: Place }
  | { readonly kind: 'input-symbol'; readonly key: string; readonly isRequired: boolean; readonly place: Place }
  | { readonly kind: 'set'; readonly key: string; readonly expression: ScriptExpression }
  | { readonly kind: 'let'; readonly key: string; readonly isUnique: boolean; readonly content: readonly ScriptNode[] }
  | { readonly kind: 'body' | 'initialization'; readonly content: readonly ScriptNode[] };

const STATEMENTS = {
  'include-script': ['resource-path'],
  'input-symbol': ['key', 'class', 'required'],
  set: ['key', 'expression'],
  let: ['key', 'unique'],
  body: [],
  initialization: [],
};
/** Older script specifications have `<insert>`, and call an expression a `property-path`. */
const EXPRESSION = ['expression', 'property-path'];
const CONTENT = {
  if: EXPRESSION,
  'if-not': EXPRESSION,
  foreach: ['key', 'index', ...EXPRESSION],
  unique: [],
  insert: ['key', ...EXPRESSION],
};

const startOf = (element: XmlElement, part?: string): Place => placeOf(element, part) as Place;

const mistake = (element: XmlElement, message: string, hint?: string): SiteError =>
  new SiteError('invalid-script', message, { place: startOf(element), hint });

/** The element's name, once it and its attributes are known to be allowed. */
function kindOf<Kind extends string>(element: XmlElement, allowed: Record<Kind, readonly string[]>): Kind {
  const { name } = element;
  if (!Object.hasOwn(allowed, name)) {
    throw mistake(element, `<${name}> is not allowed here`, `Use ${Object.keys(allowed).join(', ')}.`);
  }
  const known = allowed[name as Kind];
  const stray = element.getAttributeNames().find((attribute) => !known.includes(attribute));
  if (stray) throw mistake(element, `<${name}> has no attribute "${stray}"`, didYouMean(stray, known));
  return name as Kind;
}

function required(element: XmlElement, attribute: string): string {
  const value = element.attribute(attribute);
  if (value) return value;
  throw mistake(element, `<${element.name}> needs the attribute "${attribute}"`);
}

function keyOf(element: XmlElement, attribute = 'key'): string {
  const key = required(element, attribute);
  if (/^[A-Za-z_]\w*$/.test(key)) return key;
  throw mistake(element, `"${key}" is not the name of a symbol`, 'Use letters, digits and underscores.');
}

const expressionFrom = (text: string, place: Place, scope: StaticScope): ScriptExpression => ({
  text,
  compiled: compileExpression(text, place, scope),
});

function expressionOf(element: XmlElement, scope: StaticScope): ScriptExpression {
  const names = element.name === 'insert' ? CONTENT.insert : EXPRESSION;
  const attribute = names.find((name) => element.attribute(name)) ?? 'expression';
  return expressionFrom(required(element, attribute), startOf(element, attribute), scope);
}

/** Splits text at each `${…}`. One that is empty or never closed is text. */
function readText(text: string, element: XmlElement, scope: StaticScope): ScriptNode[] {
  const { source, offset } = startOf(element);
  const nodes: ScriptNode[] = [];
  let [done, start, depth, searchFrom] = [0, 0, 0, offset];
  for (const { 0: token, index } of text.matchAll(/\$?\{|\}/g)) {
    if (depth === 0) {
      if (token === '${') [start, depth] = [index, 1];
      continue;
    }
    depth += token === '}' ? -1 : 1;
    const written = depth === 0 ? text.slice(start + 2, index).trim() : '';
    if (!written) continue;
    // An expression with an entity in it is not found in the source, and takes the place of the one before it.
    searchFrom = Math.max(searchFrom, source.text.indexOf(text.slice(start, index + 1), searchFrom));
    const expression = expressionFrom(written, { source, offset: searchFrom }, scope);
    nodes.push({ kind: 'text', text: text.slice(done, start) }, { kind: 'insert', expression });
    done = index + 1;
  }
  return [...nodes, { kind: 'text', text: text.slice(done) }];
}

function contentOf(parent: XmlElement, scope: StaticScope): ScriptNode[] {
  return parent.nodes.flatMap((node): ScriptNode | ScriptNode[] => {
    if (typeof node === 'string') return readText(node, parent, scope);
    const kind = kindOf(node, CONTENT);
    const content = contentOf(node, scope);
    if (kind === 'unique') return { kind, content };
    const expression = expressionOf(node, scope);
    if (kind === 'insert') return { kind, expression };
    if (kind !== 'foreach') return { kind, expression, content };
    const [key, index] = ['key', 'index'].map((name) => (node.attribute(name) ? keyOf(node, name) : undefined));
    return { kind, expression, key, index, content };
  });
}

function statementOf(element: XmlElement, scope: StaticScope): ScriptStatement {
  const kind = kindOf(element, STATEMENTS);
  const place = startOf(element);
  switch (kind) {
    case 'include-script':
      return { kind, path: required(element, 'resource-path'), place };
    case 'input-symbol':
      return { kind, key: keyOf(element), isRequired: isTrue(element.attribute('required')), place };
    case 'set':
      return { kind, key: keyOf(element), expression: expressionOf(element, scope) };
    case 'let':
      return {
        kind,
        key: keyOf(element),
        isUnique: isTrue(element.attribute('unique')),
        content: contentOf(element, scope),
      };
    default:
      return { kind, content: contentOf(element, scope) };
  }
}

/** Reads a `.script` file. */
export function readScript(source: Source, scope: StaticScope): readonly ScriptStatement[] {
  const root = readXml(source);
  if (root.name !== 'script') throw mistake(root, `the root element must be <script>, not <${root.name}>`);
  if (root.text) throw mistake(root, '<script> has text of its own', 'Put it in <body> or <initialization>.');
  return root.getChildren().map((element) => statementOf(element, scope));
}
