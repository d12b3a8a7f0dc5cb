import type { MarkdownIt, StateCore, StateInline, Token } from 'markdown-it';
import { countScanned, countSteps } from './budget.js';

// These follow the autolink extension of GitHub Flavored Markdown, from which markdown-it's own `linkify` differs.

const SCHEME = /(?<![a-z])(?:https?|ftp)$/i;
const AFTER_SCHEME = /:\/\/(?![\s\p{P}!-/:-@[-`{-~])./uy;
const WWW = /(?<![^ \t\n*_~(])www\./y;
/** Text that markdown-it would take in one step, up to a `www.` in it. */
const BEFORE_WWW = /[^\n!#-&*+\-:<=>@[-`{}~]*?[ \t(](?=www\.)/y;
const HOST = /(?:[._-]|[^\s\p{P}!-/:-@[-`{-~]){1,255}/uy;
const UP_TO_SPACE = /[^ \t\n<]*/y;
const EMAIL = /(?:(?<![a-z\d.+_-])(mailto:|xmpp:)|(?<![\w.+-]))[\w.+-]+@(?:[\w@-]|\.(?=[a-z\d])){1,255}/gi;

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position;
  return pattern.exec(text)?.[0];
}

/** Leaves out the punctuation of the sentence round a URL. Brackets that the URL opens are its own. */
function withoutTrail(url: string): string {
  let unopened = url.split(')').length - url.split('(').length;
  let end = url.length;
  for (; end > 0; end--) {
    const sign = url.charAt(end - 1);
    if (sign === ';') end -= /&[a-z]+$/i.exec(url.slice(Math.max(0, end - 34), end - 1))?.[0].length ?? 0;
    else if (sign === ')' ? unopened-- <= 0 : !`?!.,:*_~'"`.includes(sign)) break;
  }
  return url.slice(0, end);
}

/** The rest of a URL from its host on. The last two names of a host have no `_`. */
function urlFrom({ src, posMax }: StateInline, position: number): string | undefined {
  const host = (matchAt(HOST, src, position) ?? '').slice(0, posMax - position - 1);
  if (host.split('.').slice(-2).join().includes('_')) return undefined;
  return withoutTrail((matchAt(UP_TO_SPACE, src, position) ?? '').slice(0, posMax - position));
}

function addLink(add: (type: string, tag: string, nesting: 1 | 0 | -1) => Token, href: string, text: string): void {
  const marks = { markup: 'linkify', info: 'auto' };
  Object.assign(add('link_open', 'a', 1), marks).attrSet('href', href);
  add('text', '', 0).content = text;
  Object.assign(add('link_close', 'a', -1), marks);
}

/** On a text's state: how many of its `[` are open. Nothing between brackets is linked. */
const OPEN_BRACKETS = Symbol('open brackets');
/** On a text's state: whether it has a `www.` to look out for at each step. */
const HAS_WWW = Symbol('has www');
type UrlState = StateInline & { [OPEN_BRACKETS]?: number; [HAS_WWW]?: boolean };

function countBrackets(state: UrlState, silent: boolean): false {
  const step = state.src[state.pos] === '[' ? 1 : state.src[state.pos] === ']' ? -1 : 0;
  if (step !== 0 && !silent) state[OPEN_BRACKETS] = Math.max(0, (state[OPEN_BRACKETS] ?? 0) + step);
  return false;
}

/** Runs while the text is parsed, so that `_` and `*` in a URL are not emphasis. */
function linkUrl(state: UrlState, silent: boolean): boolean {
  const { src, pos, md, pending } = state;
  if (silent || !md.options.linkify || state.linkLevel > 0 || state[OPEN_BRACKETS]) return false;
  const scheme = src[pos] === ':' && matchAt(AFTER_SCHEME, src, pos) ? SCHEME.exec(pending.slice(-6))?.[0] : undefined;
  if (scheme === undefined && !(state[HAS_WWW] ??= src.includes('www.'))) return false;
  if (scheme === undefined && !matchAt(WWW, src, pos)) {
    const before = matchAt(BEFORE_WWW, src, pos);
    if (before === undefined || pos + before.length > state.posMax) return false;
    state.pending += before;
    state.pos += before.length;
    return true;
  }
  const start = scheme === undefined ? '' : `${scheme}://`;
  const hostAt = scheme === undefined ? pos : pos + '://'.length;
  const rest = urlFrom(state, hostAt);
  if (!rest || (scheme === undefined && !rest.startsWith('www.'))) return false;
  const href = md.normalizeLink((start || 'http://') + rest);
  if (!md.validateLink(href)) {
    countScanned(rest.length);
    return false;
  }
  if (scheme) state.pending = pending.slice(0, -scheme.length);
  addLink(state.push.bind(state), href, start + rest);
  state.pos = hostAt + rest.length;
  return true;
}

function withEmailLinks(token: Token, state: StateCore): Token[] {
  const { content } = token;
  const tokens: Token[] = [];
  const add = (type: string, tag: string, nesting: 1 | 0 | -1): Token => {
    const level = token.level + Number(tokens.at(-1)?.type === 'link_open');
    return tokens[tokens.push(Object.assign(new state.Token(type, tag, nesting), { level })) - 1] as Token;
  };
  let done = 0;
  for (const { 0: address, 1: scheme, index } of content.matchAll(EMAIL)) {
    countSteps(1);
    const href = state.md.normalizeLink(scheme ? address : `mailto:${address}`);
    const [, host = '', more] = address.split('@');
    if (more !== undefined || !host.includes('.') || !/[a-z]$/i.test(host) || !state.md.validateLink(href)) continue;
    if (index > done) add('text', '', 0).content = content.slice(done, index);
    addLink(add, href, address);
    done = index + address.length;
  }
  if (done < content.length) add('text', '', 0).content = content.slice(done);
  return tokens;
}

/** Runs on finished text, in which `first\_last` has become one piece. */
function linkEmails(state: StateCore): void {
  if (!state.md.options.linkify) return;
  for (const block of state.tokens) {
    if (!block.children || !block.content.includes('@')) continue;
    let depth = 0;
    block.children = block.children.flatMap((token) => {
      const tag = token.type === 'html_inline' ? token.content : '';
      if (token.type === 'link_open' || /^<a[\s>]/i.test(tag)) depth++;
      if (token.type === 'link_close' || /^<\/a\s*>/i.test(tag)) depth = Math.max(0, depth - 1);
      return token.type === 'text' && depth === 0 ? withEmailLinks(token, state) : token;
    });
  }
}

/** Links what GitHub does: `http://`, `https://`, `ftp://`, `www.` and email addresses. `file.md` stays text. */
export function bareUrls(parser: MarkdownIt): void {
  parser.set({ linkify: true }).disable('linkify');
  parser.inline.ruler.before('text', 'bare_url', linkUrl);
  parser.inline.ruler.push('brackets', countBrackets);
  parser.core.ruler.after('text_join', 'bare_email', linkEmails);
}
