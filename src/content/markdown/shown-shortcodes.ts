import type { MarkdownIt } from 'markdown-it';

/** Hugo's way to show a shortcode as text: a C comment just inside the tag's signs. */
export const SHOWN_SHORTCODE = /(\{\{[<%])\/\*([^]{0,2000}?)\*\/([>%]\}\})/g;

/** Takes the comment's signs off, in code too. By then the text's real calls have been found. */
export function shownShortcodes({ core }: MarkdownIt): void {
  core.ruler.after('normalize', 'shown_shortcodes', (state) => {
    state.src = state.src.replace(SHOWN_SHORTCODE, '$1$2$3');
  });
}
