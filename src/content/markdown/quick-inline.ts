// Most paragraphs hold only text, code, emphasis and simple links. markdown-it spends half its time on making tokens
// of these and printing them again, so they are turned into HTML in one pass. Any other paragraph is left to it.
import type { Env, MarkdownIt, StateCore } from 'markdown-it';

/** In markdown-it's `env`: nobody will read the inline tokens, except those of headings. */
export const NEEDS_NO_TOKENS = Symbol('needs no tokens');

/** Below both, a text cannot pass the limits on tokens and links, which are counted only as markdown-it makes them. */
const MAX_TEXT = 250_000;
const MAX_BLOCK_TOKENS = 20_000;
/** Short references can repeat a long URL without end. Past this many characters, links are left to markdown-it. */
const MAX_URLS_AND_TITLES = 250_000;

/** What the paragraphs of one text share. */
interface Shared {
  readonly parser: MarkdownIt;
  readonly env: Env;
  /** What is left of MAX_URLS_AND_TITLES. */
  room: number;
}

/** Where the HTML may differ from the text. A line break stays as it is unless a space is beside it. */
const SYNTAX = /["&*<>[\\_`]|~(?=~)|\n(?:(?<= \n)|(?=[ \t]))|:(?=\/\/)|@(?<=\S@)|\.(?<=[wW]{3}\.)/g;
/** A task or an alert, which plug-ins look for among the tokens. */
const MARKER = /^\[(?:[ xX]\]|!)/;

const CODE = /`(?![ \n])([^`]+)`(?!`)/y;
/** Not a footnote, and without anything that could hide its closing bracket but code. */
const LABEL = /\[(?!\^)((?:[^[\]\\`<:]|:(?!\/\/)|`[^`]+`(?!`))*)\]/.source;
const DESTINATION = /\(([!-%'*-;=?-[\]-~]+)(?: "([^"&\\]*)")?\)/.source;
const LINK = new RegExp(`${LABEL}(?:${DESTINATION}|${LABEL}|(?![([]))`, 'y');
const AUTOLINK = /<(https?:[^<>\0- ]*)>/y;
const SCHEME = /(?<=(?<![\w+.-])(https?)):/y;
const ENTITY = /&#?\w+;/y;
const RUN = /\*+|_+/y;
const INDENT = /\n[ \t]*/y;
const PUNCTUATION = /[!-/:-@[-`{-~]/;
const LETTER = /[a-zA-Z\d]/;

type Neighbour = 'space' | 'punctuation' | 'letter';

/** Undefined for a character that is not ASCII, where Chinese, Japanese and Korean have rules of their own. */
function neighbourOf(character: string): Neighbour | undefined {
  if (character === ' ' || character === '\n') return 'space';
  if (LETTER.test(character)) return 'letter';
  return PUNCTUATION.test(character) ? 'punctuation' : undefined;
}

/** Whether a run of `*` or `_` can apply to the text on its `inner` side (CommonMark, 6.2). */
function flanks(run: string, inner: Neighbour, outer: Neighbour): boolean {
  if (inner === 'space') return false;
  return outer !== 'letter' || (inner === 'letter' && run.startsWith('*'));
}

/** Converts one paragraph, table cell or link text. A method that returns false has met something uncommon. */
class Converter {
  #html = '';
  /** The text before this offset is in `#html`. */
  #done = 0;
  readonly #openRuns: string[] = [];

  constructor(
    private readonly text: string,
    private readonly shared: Shared,
    private readonly isLinkText: boolean,
  ) {}

  convert(): string | undefined {
    const { text } = this;
    for (let at = -1; ;) {
      SYNTAX.lastIndex = Math.max(at + 1, this.#done);
      if (!SYNTAX.test(text)) break;
      at = SYNTAX.lastIndex - 1;
      if (!this.#readAt(at)) return undefined;
    }
    return this.#openRuns.length > 0 ? undefined : this.#html + text.slice(this.#done);
  }

  #readAt(at: number): boolean {
    const { text } = this;
    switch (text[at]) {
      case '"':
        return this.#replace(at, at + 1, '&quot;');
      case '>':
        return this.#replace(at, at + 1, '&gt;');
      case '&':
        return !this.#match(ENTITY, at) && this.#replace(at, at + 1, '&amp;');
      case '\\':
        return PUNCTUATION.test(text.charAt(at + 1)) && this.#replace(at, at + 2, this.#escape(text.charAt(at + 1)));
      case '\n':
        return this.#lineBreak(at);
      case '`':
        return this.#code(at);
      case '*':
      case '_':
        return this.#emphasis(at);
      case '[':
        return text[at - 1] !== '!' && this.#link(at);
      case '<':
        return this.#autolink(at);
      case ':':
        return this.#bareUrl(at);
      case '@':
      case '.':
        // An email address or `www.` may become a link, but not within another.
        return this.isLinkText;
      default:
        return false;
    }
  }

  #lineBreak(at: number): boolean {
    let start = at;
    while (start > this.#done && this.text[start - 1] === ' ') start--;
    this.#match(INDENT, at);
    return this.#replace(start, INDENT.lastIndex, at - start > 1 ? '<br>\n' : '\n');
  }

  #code(at: number): boolean {
    const code = this.#match(CODE, at)?.[1];
    if (code === undefined) return false;
    const line = code.includes('\n') ? code.replaceAll('\n', ' ') : code;
    return this.#replace(at, CODE.lastIndex, `<code>${this.#escape(line)}</code>`);
  }

  #emphasis(at: number): boolean {
    const { text } = this;
    const run = this.#match(RUN, at)?.[0] ?? '';
    const end = at + run.length;
    const before = neighbourOf(text[at - 1] ?? (this.isLinkText ? '[' : ' '));
    const after = neighbourOf(text[end] ?? ' ');
    if (run.length > 2 || !before || !after) return false;
    const tag = run.length === 1 ? 'em' : 'strong';
    if (this.#openRuns.length > 0 && flanks(run, before, after))
      return this.#openRuns.pop() === run && this.#replace(at, end, `</${tag}>`);
    if (!flanks(run, after, before)) return this.#replace(at, end, run);
    this.#openRuns.push(run);
    return this.#replace(at, end, `<${tag}>`);
  }

  #link(at: number): boolean {
    const found = this.#match(LINK, at);
    if (!found) return false;
    const { parser, env } = this.shared;
    const { 0: whole, 1: label = '', 2: url, 3: title, 4: reference } = found;
    const target = url
      ? { href: parser.normalizeLink(url), title }
      : env.references?.[parser.utils.normalizeReference(reference || label)];
    // The brackets of an unknown reference are text.
    if (!target) return true;
    this.shared.room -= target.href.length + (target.title?.length ?? 0);
    if (this.shared.room < 0 || (url && !parser.validateLink(target.href))) return false;
    const inner = new Converter(label, this.shared, true).convert();
    return inner !== undefined && this.#replace(at, at + whole.length, this.#anchor(target.href, inner, target.title));
  }

  #autolink(at: number): boolean {
    const url = this.#match(AUTOLINK, at)?.[1];
    return url !== undefined && this.#replace(at, AUTOLINK.lastIndex, this.#anchorAround(url));
  }

  #bareUrl(colon: number): boolean {
    const start = colon - (this.#match(SCHEME, colon)?.[1]?.length ?? Infinity);
    const url = start < this.#done ? undefined : this.shared.parser.linkify.matchAtStart(this.text.slice(start))?.url;
    return url !== undefined && !url.endsWith('*') && this.#replace(start, start + url.length, this.#anchorAround(url));
  }

  #anchorAround(url: string): string {
    const { parser } = this.shared;
    return this.#anchor(parser.normalizeLink(url), this.#escape(parser.normalizeLinkText(url)));
  }

  #anchor(href: string, inner: string, title?: string): string {
    return `<a href="${this.#escape(href)}"${title ? ` title="${this.#escape(title)}"` : ''}>${inner}</a>`;
  }

  #escape(text: string): string {
    return this.shared.parser.utils.escapeHtml(text);
  }

  #match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  #replace(start: number, end: number, html: string): true {
    this.#html += this.text.slice(this.#done, start) + html;
    this.#done = end;
    return true;
  }
}

function parseInlines({ src, tokens, md, env, Token }: StateCore): void {
  const isAllowed = env[NEEDS_NO_TOKENS] && src.length <= MAX_TEXT && tokens.length <= MAX_BLOCK_TOKENS;
  const shared = { parser: md, env, room: MAX_URLS_AND_TITLES };
  tokens.forEach((token, index) => {
    if (token.type !== 'inline') return;
    const { content } = token;
    // A heading's id is made from its tokens.
    const isWanted = isAllowed && tokens[index - 1]?.type !== 'heading_open' && !MARKER.test(content);
    const html = isWanted ? new Converter(content, shared, false).convert() : undefined;
    if (html === undefined) return md.inline.parse(content, md, env, (token.children ??= []));
    const converted = new Token('html_inline', '', 0);
    converted.content = html;
    token.children = [converted];
    // Or linkify would search it for URLs again.
    token.content = '';
  });
}

/** For the built-in parser only, since a plug-in may add syntax or read any token. */
export function quickInline({ core }: MarkdownIt): void {
  core.ruler.at('inline', parseInlines);
}
