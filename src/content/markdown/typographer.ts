import type { MarkdownIt, StateCore } from 'markdown-it';

const SIGNS: Record<string, string> = { '---': '—', '--': '–', '...': '…' };

function replaceSigns({ tokens }: StateCore): void {
  for (const { children } of tokens) {
    let isAddress = false;
    for (const token of children ?? []) {
      if (token.type === 'link_open' || token.type === 'link_close')
        isAddress = token.nesting > 0 && token.info === 'auto';
      if (token.type === 'text' && !isAddress)
        token.content = token.content.replace(/-{2,}|\.{3,}/g, (signs) => SIGNS[signs] ?? signs);
    }
  }
}

/** Curly quotes, dashes and ellipses. markdown-it's own replacements would also turn the "(c)" of a list into ©. */
export function typographer(parser: MarkdownIt): void {
  parser.set({ typographer: true }).disable('replacements');
  // Last, so that the ids of headings are the same with and without it.
  parser.core.ruler.push('dashes', replaceSigns);
}
