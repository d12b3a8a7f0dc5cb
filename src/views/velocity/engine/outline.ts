import type { Place, Source } from '../../../errors/source.js';
import type { ScanReport } from './scan/cursor.js';
import { scanVelocity } from './scan/template.js';
import type { TemplateLimits } from './host.js';
import { literalText, type Expression, type MacroCall, type Statement, type TemplateTree } from './syntax.js';

/** A parsed template, with an index of what can be checked without running it. */
export interface TemplateOutline extends ScanReport {
  tree: TemplateTree;
  /** Each `#parse` and `#include` of a literal path. */
  includes: { directive: 'parse' | 'include'; path: string; place: Place }[];
  /** Method calls such as `$content.get("news.html")`, whose first argument is a literal. */
  calls: { variable: string; method: string; argument: string; args: Expression[]; place: Place }[];
  /** Each `#name` that may be a macro call. */
  macroCalls: MacroCall[];
  /** The offsets of the nodes inside a branch, a loop or a macro, which may never run. */
  conditional: Set<number>;
}

export type SyntaxNode = Statement | Expression;

export function childrenOf(node: SyntaxNode): (SyntaxNode | undefined)[] {
  switch (node.type) {
    case 'print':
      return [node.reference];
    case 'reference':
      return node.steps.flatMap((step) => (step.type === 'method' ? step.args : step.type === 'index' ? step.key : []));
    case 'set':
      return [node.target, node.value];
    case 'if':
      return node.branches.flatMap(({ condition, body }) => [condition, ...body]);
    case 'foreach':
      return [node.items, ...node.body];
    case 'call':
      return [...(node.args ?? []), ...(node.body ?? [])];
    case 'define':
    case 'string':
      return node.body;
    case 'parse':
    case 'include':
    case 'evaluate':
      return [node.argument];
    case 'operation':
      return [node.left, node.right];
    case 'not':
    case 'group':
      return [node.operand];
    case 'list':
      return node.items;
    case 'range':
      return [node.first, node.last];
    case 'map':
      return node.entries.flat();
    default:
      return [];
  }
}

/** The nodes, and all that are inside them. */
export const nodesIn = (nodes: (SyntaxNode | undefined)[]): SyntaxNode[] =>
  nodes.flatMap((node) => (node ? [node, ...nodesIn(childrenOf(node))] : []));

export function outlineTemplate(source: Source, limits: TemplateLimits): TemplateOutline {
  const report: ScanReport = { errors: [], ignored: [] };
  const tree = scanVelocity(source, limits, report);
  const outline: TemplateOutline = { ...report, tree, includes: [], calls: [], macroCalls: [], conditional: new Set() };

  function visit(node: SyntaxNode | undefined, isConditional: boolean): void {
    if (!node) return;
    if (isConditional && 'offset' in node) outline.conditional.add(node.offset);
    if (node.type === 'parse' || node.type === 'include') {
      const path = literalText(node.argument);
      if (path !== undefined)
        outline.includes.push({ directive: node.type, path, place: { source, offset: node.offset } });
    } else if (node.type === 'reference') {
      const place = { source, offset: node.offset };
      for (const { name: method, args } of node.steps.filter((step) => step.type === 'method')) {
        const argument = literalText(args[0]);
        if (argument !== undefined) outline.calls.push({ variable: node.name, method, argument, args, place });
      }
    } else if (node.type === 'call') outline.macroCalls.push(node);
    const mayBeSkipped = isConditional || ['if', 'foreach', 'define'].includes(node.type);
    for (const child of childrenOf(node)) visit(child, mayBeSkipped);
  }

  for (const part of [tree, ...tree.macros]) for (const node of part.body) visit(node, part !== tree);
  return outline;
}
