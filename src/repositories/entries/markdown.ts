import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { escapeUTF8 } from 'entities';
import type MarkdownIt from 'markdown-it';
import { Markup, type Encoded, type Holes } from '../../core/escaping/markup.js';

type Parser = InstanceType<typeof MarkdownIt>;

const require = createRequire(import.meta.url);
const parsers = new Map<boolean, Parser>();

function parserFor(html: boolean): Parser {
  let parser = parsers.get(html);
  if (!parser) parsers.set(html, (parser = new (require('markdown-it') as typeof MarkdownIt)({ html })));
  return parser;
}

/** As GitHub makes them: `what-dogs-eat` for "What dogs eat?". */
const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}\s_-]/gu, '')
    .trim()
    .replace(/\s/g, '-') || 'section';

function render(text: string, allowsHtml: boolean, headingText: (written: string) => string = String): string {
  const parser = parserFor(allowsHtml);
  const tokens = parser.parse(text, {});
  const uses = new Map<string, number>();
  tokens.forEach((token, index) => {
    if (token.type !== 'heading_open') return;
    const words = tokens[index + 1]?.children?.filter(({ type }) => type === 'text' || type === 'code_inline') ?? [];
    const wanted = anchorOf(headingText(words.map(({ content }) => content).join('')));
    let [anchor, count] = [wanted, uses.get(wanted) ?? 0];
    while (uses.has(anchor)) anchor = `${wanted}-${++count}`;
    uses.set(anchor, 0).set(wanted, count);
    token.attrSet('id', anchor);
  });
  return parser.renderer.render(tokens, parser.options, {});
}

export const trustedMarkdown = (text: string): Markup => new Markup(render(text, true));

/** Has no raw HTML. The signs that Velocity acts on are marked as data, so that not even `#evaluate` runs them. */
export function untrustedMarkdown(text: string): Markup {
  const html = render(text, false).replace(/<[^<>]*>/g, (tag) =>
    tag.replace(/[#$\\]/g, (sign) => `&#${sign.charCodeAt(0)};`),
  );
  const holes: Holes = [];
  for (const { 0: found, index } of html.matchAll(/<[^<>]*>|[#$\\]+/g)) {
    if (!found.startsWith('<')) holes.push(index, index + found.length, found);
  }
  return new Markup(html, holes.length > 0 ? holes : undefined);
}

/** Hides the marks of headings from Velocity, to which `##` starts a comment. */
export function withHeadingsKept(text: string): string {
  return text.replace(/#\[\[[^]*?\]\]#|^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?#{1,6}(?:[ \t].*)?$/gm, (found) =>
    found.startsWith('#[[') ? found : found.replace(/(?<!#)#{2,}/g, '#[[$&]]#'),
  );
}

/** Markdown that a template wrote. The data in it stands aside meanwhile, so it never becomes Markdown or HTML. */
export function mergedMarkdown(merged: Markup): Markup {
  const mark = `x${randomBytes(8).toString('hex')}x`;
  const marks = new RegExp(`${mark}(\\d+)x`, 'g');
  const data: (string | Encoded)[] = [];
  let written = '';
  merged.forEachPiece(
    (piece) => (written += piece),
    (piece) => (written += piece === '' ? '' : `${mark}${data.push(piece) - 1}x`),
  );
  const html = render(written, true, (heading) => heading.replace(marks, (_, at) => String(data[Number(at)])));
  const holes: Holes = [];
  let text = '';
  html.split(marks).forEach((piece, index) => {
    const value = index % 2 === 1 ? data[Number(piece)] : undefined;
    const start = text.length;
    text += value === undefined ? piece : escapeUTF8(String(value));
    if (value !== undefined) holes.push(start, text.length, value);
  });
  return new Markup(text, holes.length > 0 ? holes : undefined);
}
