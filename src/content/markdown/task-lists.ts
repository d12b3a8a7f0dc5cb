import type { MarkdownIt, StateCore } from 'markdown-it';

const MARKER = /^\[([ xX])\][ \t]+/;

function addCheckboxes({ tokens, Token }: StateCore): void {
  tokens.forEach((item, index) => {
    if (item.type !== 'list_item_open' || tokens[index + 1]?.type !== 'paragraph_open') return;
    const { content = '', children } = tokens[index + 2] ?? {};
    const first = children?.[0];
    // The source tells an escaped bracket from a real one, and the text tells whether `[x]` became a link.
    const marker = first?.type === 'text' && MARKER.test(content) && MARKER.exec(first.content);
    if (!children || !first || !marker) return;
    first.content = ` ${first.content.slice(marker[0].length)}`;
    const box = new Token('task_checkbox', 'input', 0);
    box.attrSet('type', 'checkbox');
    box.attrSet('disabled', '');
    if (marker[1] !== ' ') box.attrSet('checked', '');
    children.unshift(new Token('task_label_open', 'label', 1), box);
    children.push(new Token('task_label_close', 'label', -1));
    item.attrJoin('class', 'task-list-item');
  });
}

/** `- [x] Done`. The label wraps the checkbox, which so has a name without needing an id. */
export function taskLists(parser: MarkdownIt): void {
  parser.core.ruler.push('task_lists', addCheckboxes);
}
