import type * as Slugger from 'github-slugger';
import type { MarkdownIt, StateCore, Token } from 'markdown-it';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { readerTextIn } from './reader-text.js';

export interface Heading {
  readonly level: number;
  readonly id: string;
  readonly text: string;
}

const github = lazyPackage<typeof Slugger>('github-slugger');

const CHOSEN_ID = /\{ ?#([\p{L}\p{N}_][\p{L}\p{N}\p{M}_:.-]{0,199}) ?\}$/u;

function wordsIn({ children }: Token): string {
  let text = '';
  for (const { type, content } of children ?? []) if (type === 'text' || type === 'code_inline') text += content;
  return text;
}

/** Each heading's opening token and its inline token. */
function headingTokens(tokens: readonly Token[]): [Token, Token][] {
  const found: [Token, Token][] = [];
  tokens.forEach((token, index) => {
    const inline = token.type === 'heading_open' && tokens[index + 1];
    if (inline) found.push([token, inline]);
  });
  return found;
}

export const headingsIn = (tokens: readonly Token[]): Heading[] =>
  headingTokens(tokens).map(([open, inline]) => ({
    level: Number(open.tag.slice(1)),
    id: String(open.attrGet('id')),
    text: wordsIn(inline).trim(),
  }));

/** Removes a closing `{#id}` from a heading, and returns the id. */
function takeChosenId({ content, children }: Token): string | undefined {
  const last = children?.at(-1);
  const found = last?.type === 'text' && content.endsWith('}') && CHOSEN_ID.exec(last.content);
  if (!last || !found || !content.endsWith(found[0]) || content.endsWith(`\\${found[0]}`)) return undefined;
  last.content = last.content.slice(0, found.index).trimEnd();
  return found[1];
}

/** Numbers an id that has been used, as GitHub does. */
function claim(wanted: string, uses: Map<string, number>): string {
  let id = wanted;
  let count = uses.get(wanted) ?? 0;
  while (uses.has(id)) id = `${wanted}-${++count}`;
  uses.set(id, 0).set(wanted, count);
  return id;
}

/** Where `env` gets the tokens, so that the headings of a rendered text need no second parse. */
export const TOKENS = Symbol('tokens');

function addIds({ tokens, env }: StateCore, prefix: string): void {
  env[TOKENS] = tokens;
  const headings = headingTokens(tokens);
  if (headings.length === 0) return;
  const uses = new Map<string, number>();
  for (const [open] of headings) if (open.attrGet('id') !== null) uses.set(String(open.attrGet('id')), 0);
  const unnamed = (): typeof headings => headings.filter(([open]) => open.attrGet('id') === null);
  for (const [open, inline] of unnamed()) {
    const chosen = takeChosenId(inline);
    if (chosen) open.attrSet('id', claim(prefix + chosen, uses));
  }
  for (const [open, inline] of unnamed()) {
    // A heading of punctuation alone has no id on GitHub, but a table of contents needs one.
    const slug = github().slug(readerTextIn(env)(wordsIn(inline))) || 'section';
    open.attrSet('id', claim(slug, uses));
  }
}

/** Gives a unique id to each heading that has none. `prefix` goes before an id that the text chooses. */
export function headingIds(parser: MarkdownIt, prefix: string): void {
  parser.core.ruler.push('heading_ids', (state) => addIds(state, prefix));
}
