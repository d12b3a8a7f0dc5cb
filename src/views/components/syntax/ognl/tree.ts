/** `owner` is the text that leads up to the step, for error messages. */
export type Step = { readonly owner: string } & (
  | { readonly kind: 'property'; readonly name: string }
  | { readonly kind: 'method'; readonly name: string; readonly args: readonly Node[] }
  | { readonly kind: 'index'; readonly key: Node }
);

export type Node =
  | { readonly kind: 'literal'; readonly value: unknown }
  | { readonly kind: 'char'; readonly value: string }
  | { readonly kind: 'self' }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Node[] }
  | { readonly kind: 'chain'; readonly head: Node; readonly steps: readonly Step[] }
  | { readonly kind: 'list'; readonly items: readonly Node[] }
  | { readonly kind: 'map'; readonly keys: readonly Node[]; readonly values: readonly Node[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: 'choice'; readonly test: Node; readonly ifTrue: Node; readonly ifFalse: Node };
