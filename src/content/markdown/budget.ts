import type { MarkdownIt, StateBlock, StateCore, StateInline, Token } from 'markdown-it';
import { tooComplex } from '../too-complex.js';

const MAX_LINES = 1_000_000;
const MAX_TOKENS = 1_000_000;
const TOKENS_PER_CELL = 3;
/** A table row that is shorter cannot take a text far past its limit. */
const LONG_LINE = 20_000;

/** One kind of cost, and how much of it a text may have. */
class Meter {
  used = 0;

  constructor(
    private readonly limit: number,
    private readonly unit: string,
  ) {}

  add(amount: number): void {
    this.requireRoomFor(amount);
    this.used += amount;
  }

  requireRoomFor(amount: number): void {
    if (this.used + amount <= this.limit) return;
    throw tooComplex(`the Markdown needs more than ${this.limit.toLocaleString('en')} ${this.unit}`);
  }
}

type Budget = Record<'tokens' | 'attributed' | 'steps' | 'scanned' | 'output', Meter>;

/** The limits grow with the text, so that a short one is cheap, and stop where a 256 MB heap would. */
const budgetFor = ({ length }: string): Budget => ({
  tokens: new Meter(Math.min(20_000 + 2 * length, MAX_TOKENS), 'tokens'),
  attributed: new Meter(100_000, 'elements with attributes'),
  steps: new Meter(Math.min(50_000 + 4 * length, 2_000_000), 'parsing steps'),
  scanned: new Meter(100_000 + 10 * length, 'characters of nested text'),
  output: new Meter(Math.min(250_000 + 16 * length, 16_000_000 + length), 'characters of HTML'),
});

/** Rendering is synchronous. The budget is not kept in `env`, which a plug-in may leave out of a nested render. */
let current: Budget | undefined;

/** The parser allocates for every line before it makes a token. */
function checkLines(text: string): void {
  if (text.length <= MAX_LINES) return;
  const lines = new Meter(MAX_LINES, 'lines');
  for (const lineBreak = /\r\n?|\n/g; lineBreak.test(text);) lines.add(1);
}

/** Runs `render`, which throws as soon as a metered parser has spent more than `text` is allowed. */
export function withinBudget<T>(text: string, render: () => T): T {
  checkLines(text);
  const outer = current;
  current = budgetFor(text);
  try {
    return render();
  } finally {
    current = outer;
  }
}

/** For HTML that is added after the parser has rendered. */
export const countOutput = (characters: number): void => current?.output.add(characters);

/** For work that a plug-in does within one call of a rule. */
export const countSteps = (steps: number): void => current?.steps.add(steps);
export const countScanned = (characters: number): void => current?.scanned.add(characters);

/** On a list of tokens: how many of them have been counted. A WeakMap with every paragraph in it slows the collector. */
const COUNTED = Symbol('counted');

function countNewTokens({ tokens }: { tokens: Token[] & { [COUNTED]?: number } }): void {
  current?.tokens.add(tokens.length - (tokens[COUNTED] ?? 0));
  tokens[COUNTED] = tokens.length;
}

/** Runs before each block and each table row. One step makes all the cells of a row, so they must fit beforehand. */
function countBlockStep(state: StateBlock, line: number): false {
  current?.steps.add(1);
  countNewTokens(state);
  const [start = 0, end = 0] = [state.bMarks[line], state.eMarks[line]];
  if (end - start > LONG_LINE)
    current?.tokens.requireRoomFor(TOKENS_PER_CELL * state.src.slice(start, end).split('|', MAX_TOKENS).length);
  return false;
}

/** Runs before each piece of inline syntax. One step makes a token of every sign in a run such as `****`. */
function countInlineStep(state: StateInline, silent: boolean): false {
  const { src, pos, tokens } = state;
  current?.steps.add(1);
  if (!(COUNTED in tokens)) {
    current?.scanned.add(src.length);
    // Past its own limit markdown-it would print reference links as text, and say nothing. `output` refuses instead.
    if (state.env.references) state.env.referenceBudget = Infinity;
  }
  countNewTokens(state);
  const sign = src[pos];
  if (!silent && (sign === '*' || sign === '_' || sign === '~') && sign !== src[pos - 1]) {
    let signs = 1;
    while (src[pos + signs] === sign) signs++;
    // Each sign also gets a record for finding its partner, which counts as a second token.
    current?.tokens.add(signs);
    current?.tokens.requireRoomFor(signs);
  }
  return false;
}

/** An element with attributes, such as a link or a heading, takes several times the memory of other tokens. */
function countAttributed({ tokens }: StateCore): void {
  for (const token of tokens) {
    if (token.attrs) current?.attributed.add(1);
    for (const child of token.children ?? []) if (child.attrs) current?.attributed.add(1);
  }
}

/** An array that was pushed to keeps room for 16 more items, which is much for a cell or a short paragraph. */
function trimChildren({ tokens }: StateCore): void {
  for (const token of tokens) token.children &&= token.children.slice();
}

/** A renderer's functions call one another, so a result replaces what was counted while it was made. */
function meteredOutput<A extends unknown[]>(render: (...parameters: A) => string): (...parameters: A) => string {
  return function (this: unknown, ...parameters) {
    const before = current?.output.used ?? 0;
    const html = render.apply(this, parameters);
    if (current && typeof html === 'string') current.output.add(before + html.length - current.output.used);
    return html;
  };
}

/** A plug-in that adds a counting rule to each chain, and counts what the renderer writes. */
export function metered({ core, block, inline, renderer }: MarkdownIt): void {
  core.ruler.after('block', 'block_budget', countNewTokens);
  core.ruler.after('inline', 'trim_children', trimChildren);
  core.ruler.push('budget', countAttributed);
  block.ruler.before('table', 'budget', countBlockStep, { alt: ['paragraph', 'reference', 'blockquote', 'list'] });
  inline.ruler.before('bare_url', 'budget', countInlineStep);
  inline.ruler2.before('balance_pairs', 'budget', countNewTokens);
  renderer.renderToken = meteredOutput(renderer.renderToken.bind(renderer));
  for (const [type, rule] of Object.entries(renderer.rules)) if (rule) renderer.rules[type] = meteredOutput(rule);
}
