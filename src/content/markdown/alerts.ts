import type { MarkdownIt, StateCore, Token } from 'markdown-it';

const MARKER = /^\[!(note|tip|important|warning|caution)\][ \t]*(?:\n|$)/i;

function titleOf(kind: string, { Token }: StateCore): Token[] {
  const [open, close] = [new Token('alert_title_open', 'p', 1), new Token('alert_title_close', 'p', -1)];
  const [inline, text] = [new Token('inline', '', 0), new Token('text', '', 0)];
  open.attrSet('class', 'markdown-alert-title');
  open.block = close.block = true;
  inline.content = text.content = kind.charAt(0).toUpperCase() + kind.slice(1);
  inline.children = [text];
  return [open, inline, close];
}

function convertQuotes(state: StateCore): void {
  if (!state.src.includes('[!')) return;
  const converted: Token[] = [];
  const openQuotes: Token[] = [];
  let skipTo = 0;
  state.tokens.forEach((token, index, tokens) => {
    if (index < skipTo) return;
    converted.push(token);
    if (token.type === 'blockquote_close' && openQuotes.pop()?.type === 'alert_open') {
      Object.assign(token, { type: 'alert_close', tag: 'div' });
    }
    if (token.type !== 'blockquote_open') return;
    openQuotes.push(token);
    const inline = tokens[index + 1]?.type === 'paragraph_open' ? tokens[index + 2] : undefined;
    const kind = MARKER.exec(inline?.content ?? '')?.[1]?.toLowerCase();
    if (!kind || !inline?.children || !MARKER.test(inline.children[0]?.content ?? '')) return;
    Object.assign(token, { type: 'alert_open', tag: 'div' }).attrJoin('class', `markdown-alert markdown-alert-${kind}`);
    converted.push(...titleOf(kind, state));
    // Drops the marker and its line break, and their paragraph if it has nothing else.
    inline.children.splice(0, 2);
    if (inline.children.length === 0) skipTo = index + 4;
  });
  state.tokens = converted;
}

/** `> [!NOTE]`, with GitHub's classes. markdown-it-github-alerts prints titles unescaped and misnests inner quotes. */
export function alerts(parser: MarkdownIt): void {
  parser.core.ruler.push('alerts', convertQuotes);
}
