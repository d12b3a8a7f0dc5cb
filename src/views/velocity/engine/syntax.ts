import type { SiteError } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';
import type { Numeric } from '../../../java/values/numbers.js';

export type ReferenceStep = { offset: number } & (
  | { type: 'property'; name: string }
  | { type: 'method'; name: string; args: Expression[] }
  | { type: 'index'; key: Expression }
);

export interface Reference {
  type: 'reference';
  name: string;
  steps: ReferenceStep[];
  quiet: boolean;
  /** The source text, which is printed if the reference has no value. */
  text: string;
  offset: number;
}

export type Operator = '||' | '&&' | '==' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%';

export interface Operation {
  type: 'operation';
  operator: Operator;
  left: Expression;
  right: Expression;
  offset: number;
}

export type Expression =
  | Reference
  | Operation
  | { type: 'constant'; value: Numeric | boolean | null }
  | { type: 'string'; body: Statement[]; offset: number }
  | { type: 'list'; items: Expression[] }
  | { type: 'range'; first: Expression; last: Expression; offset: number }
  | { type: 'map'; entries: [Expression, Expression][] }
  | { type: 'not' | 'group'; operand: Expression };

export interface Print {
  type: 'print';
  reference: Reference;
  backslashes: number;
  offset: number;
}

export interface MacroCall {
  type: 'call';
  name: string;
  /** Undefined without parentheses, as in the colour `#fff`. */
  args: Expression[] | undefined;
  body: Statement[] | undefined;
  /** The text that is printed if the macro is undefined. */
  text: string;
  /** A syntax error in the arguments. It is thrown only if the macro exists; otherwise the call is text. */
  argumentError: SiteError | undefined;
  offset: number;
}

export interface ForeachLoop {
  type: 'foreach';
  name: string;
  items: Expression;
  body: Statement[];
  offset: number;
}

export interface IfBranch {
  /** Undefined for `#else`. */
  condition: Expression | undefined;
  body: Statement[];
}

export interface Assignment {
  type: 'set';
  target: Reference;
  value: Expression;
  offset: number;
}

export type Statement =
  | { type: 'text'; text: string }
  /** Backslashes before `#name` mean something only if that is a macro. */
  | { type: 'macroEscape'; name: string; ifMacro: string; otherwise: string }
  | Print
  | MacroCall
  | ForeachLoop
  | Assignment
  | { type: 'if'; branches: IfBranch[] }
  | { type: 'define'; name: string; body: Statement[]; offset: number }
  | { type: 'parse' | 'include' | 'evaluate'; argument: Expression; offset: number }
  | { type: 'break'; scope: Expression | undefined; offset: number }
  | { type: 'stop' };

export interface MacroDefinition {
  name: string;
  parameters: string[];
  body: Statement[];
}

/** Offsets in a source, from `start` up to but not including `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface TemplateTree {
  body: Statement[];
  /** Every macro, wherever it is defined: all exist before the template starts. */
  macros: MacroDefinition[];
}

/** The text of a string literal with nothing to interpolate. */
export function literalText(expression: Expression | undefined): string | undefined {
  if (expression?.type !== 'string' || expression.body.length > 1) return undefined;
  const [only] = expression.body;
  return only === undefined ? '' : only.type === 'text' ? only.text : undefined;
}

/** A `#` after one of these is part of a URL, a member access or a character reference. */
const JOINING_CHARACTER = /[\w./&]/;

/** A call of an undefined macro is printed, so it is a mistake only where it cannot be meant as text. */
export const looksLikeCall = ({ name, text, args, offset }: MacroCall, source: Source): boolean =>
  args !== undefined &&
  [`#${name}(`, `#@${name}(`, `#{${name}}(`].some((spelling) => text.startsWith(spelling)) &&
  !JOINING_CHARACTER.test(source.text.charAt(offset - 1));

/** In text given to `#evaluate`, each piece of data is a variable whose name is made of Unicode noncharacters. */
export const DATA_NAME = /\ufdd0\d+\ufdd1/y;
export const dataName = (index: number): string => `\ufdd0${index}\ufdd1`;
