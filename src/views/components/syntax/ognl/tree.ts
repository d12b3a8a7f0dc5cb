import type { StaticMethod } from './java-classes.js';

/** `owner` is the text that leads up to the link, for error messages. */
export type Link = { readonly owner: string } & (
  | { readonly kind: 'property'; readonly name: string }
  | { readonly kind: 'method'; readonly name: string; readonly args: readonly OgnlNode[] }
  | { readonly kind: 'subscript'; readonly symbol: string }
  | { readonly kind: 'index'; readonly key: OgnlNode }
);

export type OgnlNode =
  | { readonly kind: 'literal'; readonly value: unknown }
  | { readonly kind: 'char'; readonly value: string }
  | { readonly kind: 'self' }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly OgnlNode[] }
  | { readonly kind: 'static'; readonly invoke: StaticMethod; readonly args: readonly OgnlNode[] }
  | { readonly kind: 'chain'; readonly head: OgnlNode; readonly links: readonly Link[] }
  | { readonly kind: 'list'; readonly items: readonly OgnlNode[] }
  | { readonly kind: 'map'; readonly keys: readonly OgnlNode[]; readonly values: readonly OgnlNode[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: OgnlNode }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: OgnlNode; readonly right: OgnlNode }
  | { readonly kind: 'choice'; readonly test: OgnlNode; readonly ifTrue: OgnlNode; readonly ifFalse: OgnlNode };
