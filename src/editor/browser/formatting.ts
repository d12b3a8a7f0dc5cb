// What the toolbar's buttons do to Markdown.
import type { ChangeSpec } from '@codemirror/state';
import type { Command, EditorView } from '@codemirror/view';

const LINE_MARK = /^(#{1,6} |[-*+] |\d+[.)] |> )?/;

/** Puts a mark on both sides of the selection or the word at the cursor, or takes it away. */
export const toggleMark =
  (mark: string): Command =>
  (view) => {
    const { state } = view;
    const { main } = state.selection;
    let { from, to } = (main.empty && state.wordAt(main.head)) || main;
    // Markdown ignores a mark that has a space on its inner side.
    const text = state.sliceDoc(from, to);
    from += text.length - text.trimStart().length;
    to = from + text.trim().length;
    const { length } = mark;
    const before = /\**$/.exec(state.sliceDoc(Math.max(0, from - 3), from))![0].length;
    const isAround =
      state.sliceDoc(Math.max(0, from - length), from) === mark && state.sliceDoc(to, to + length) === mark;
    // One star of a bold pair is not italic.
    const isMarked = isAround && !(mark === '*' && before === 2);
    const changes = isMarked
      ? [
          { from: from - length, to: from },
          { from: to, to: to + length },
        ]
      : [
          { from, insert: mark },
          { from: to, insert: mark },
        ];
    const shift = isMarked ? -length : length;
    view.dispatch({ changes, selection: { anchor: from + shift, head: to + shift }, userEvent: 'input' });
    return true;
  };

/** Starts each selected line with a mark, in place of any other. If all have it, it is taken away. */
export const toggleLines =
  (markOf: (index: number) => string, pattern: RegExp): Command =>
  (view) => {
    const { doc, selection } = view.state;
    const [first, last] = [doc.lineAt(selection.main.from).number, doc.lineAt(selection.main.to).number];
    const all = Array.from({ length: last - first + 1 }, (_, index) => doc.line(first + index));
    const lines = all.length > 1 ? all.filter(({ text }) => text.trim()) : all;
    const isMarked = lines.every(({ text }) => pattern.test(text));
    const edits = lines.map(({ from, text }, index): ChangeSpec => {
      return { from, to: from + LINE_MARK.exec(text)![0].length, insert: isMarked ? '' : markOf(index) };
    });
    const changes = view.state.changes(edits);
    view.dispatch({ changes, selection: selection.map(changes, 1), userEvent: 'input' });
    return true;
  };

export const toggleCode: Command = (view) => {
  const { from, to } = view.state.selection.main;
  const text = view.state.sliceDoc(from, to);
  if (!text.includes('\n')) return toggleMark('`')(view);
  insertBlock(view, `\`\`\`\n${text.replace(/\n$/, '')}\n\`\`\``);
  return true;
};

/** Enter in a list starts the next item, and in an empty item ends the list. */
export const continueList: Command = (view) => {
  const { empty, head } = view.state.selection.main;
  const line = view.state.doc.lineAt(head);
  const mark = /^\s*(?:[-*+]|\d+[.)]|>) /.exec(line.text)?.[0];
  if (!empty || !mark || head < line.from + mark.length) return false;
  const next = `\n${mark.replace(/\d+/, (number) => String(Number(number) + 1))}`;
  if (line.text !== mark) view.dispatch(view.state.replaceSelection(next), { scrollIntoView: true });
  else view.dispatch({ changes: { from: line.from, to: line.to, insert: '\n' }, selection: { anchor: line.from + 1 } });
  return true;
};

export function linkTo(address: string, text: string): string {
  const target = address.replace(/[\s()<>]/g, (sign) => `%${sign.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `[${text.replace(/[\\[\]<*_`]/g, '\\$&')}](${target})`;
}

/** People type `example.org` and `ada@example.org`, which Markdown would take for files. */
export function withScheme(address: string): string {
  if (/^[^\s/:]+@[^\s/]+$/.test(address)) return `mailto:${address}`;
  const isHost = /^[\w-]+(\.[\w-]+)+(\/|$)/.test(address) && !/^[^/]+\.(md|html?|pdf|jpe?g|png)$/i.test(address);
  return isHost ? `https://${address}` : address;
}

/** Replaces the selection with a paragraph of its own. */
export function insertBlock(view: EditorView, text: string): void {
  const { from, to } = view.state.selection.main;
  const breaksBefore = from === 0 ? 2 : /\n*$/.exec(view.state.sliceDoc(Math.max(0, from - 2), from))![0].length;
  const breaksAfter = /^\n*/.exec(view.state.sliceDoc(to, to + 2))![0].length;
  const block = '\n'.repeat(2 - breaksBefore) + text + '\n'.repeat(2 - breaksAfter);
  view.dispatch(view.state.replaceSelection(block), { scrollIntoView: true });
}
