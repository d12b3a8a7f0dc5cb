import type { MarkdownIt, StateCore, Token } from 'markdown-it';
import { tooComplex } from '../too-complex.js';

const MAX_LINES = 1_000_000;

/** One kind of cost, and how much of it a text may have. */
class Meter {
  used = 0;

  constructor(
    private readonly limit: number,
    private readonly unit: string,
  ) {}

  add(amount: number): void {
    if ((this.used += amount) <= this.limit) return;
    throw tooComplex(`the Markdown needs more than ${this.limit.toLocaleString('en')} ${this.unit}`);
  }
}

type Budget = Record<'tokens' | 'attributed' | 'steps' | 'scanned' | 'output', Meter>;

/** The limits grow with the text, so that a short one is cheap, and stop where a 256 MB heap would. */
const budgetFor = ({ length }: string): Budget => ({
  tokens: new Meter(Math.min(20_000 + 2 * length, 1_000_000), 'tokens'),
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

function countStep(): false {
  current?.steps.add(1);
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

/** A plug-in that counts what all rules share: the states that make tokens, the rule chains and the renderer. */
export function metered({ core, block, inline, renderer }: MarkdownIt): void {
  block.State = class extends block.State {
    override push(...token: Parameters<InstanceType<typeof block.State>['push']>): Token {
      current?.tokens.add(1);
      return super.push(...token);
    }
  };
  inline.State = class extends inline.State {
    constructor(...parameters: ConstructorParameters<typeof inline.State>) {
      super(...parameters);
      current?.scanned.add(this.src.length);
    }

    override push(...token: Parameters<InstanceType<typeof inline.State>['push']>): Token {
      current?.tokens.add(1);
      return super.push(...token);
    }

    override pushPending(): Token {
      current?.tokens.add(1);
      return super.pushPending();
    }
  };
  core.ruler.after('inline', 'trim_children', trimChildren);
  core.ruler.push('budget', countAttributed);
  block.ruler.before('table', 'budget', countStep, { alt: ['paragraph', 'reference', 'blockquote', 'list'] });
  inline.ruler.before('text', 'budget', countStep);
  renderer.renderToken = meteredOutput(renderer.renderToken.bind(renderer));
  for (const [type, rule] of Object.entries(renderer.rules)) if (rule) renderer.rules[type] = meteredOutput(rule);
}
