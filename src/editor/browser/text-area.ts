import { defaultKeymap, history, historyKeymap, redo, undo } from '@codemirror/commands';
import { defineLanguageFacet, HighlightStyle, Language, syntaxHighlighting } from '@codemirror/language';
import { EditorView, keymap, type Command } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { GFM, parser } from '@lezer/markdown';
import { ANY_FILE, choose, insertFiles, PICTURES } from './files.js';
import { continueList, linkTo, toggleCode, toggleLines, toggleMark, withScheme } from './formatting.js';
import { ask, body, byId } from './page.js';
import { thumbnails } from './thumbnails.js';

/** Not @codemirror/lang-markdown, which brings the parsers of HTML, CSS and JavaScript with it. */
const markdown = new Language(defineLanguageFacet(), parser.configure(GFM));

const styles = HighlightStyle.define([
  { tag: tags.heading, class: 'md-heading' },
  { tag: tags.strong, class: 'md-strong' },
  { tag: tags.emphasis, class: 'md-emphasis' },
  { tag: tags.link, class: 'md-link' },
  { tag: tags.monospace, class: 'md-code' },
  { tag: [tags.processingInstruction, tags.url, tags.comment], class: 'md-mark' },
]);

const insertLink: Command = (view) => {
  const { from, to } = view.state.selection.main;
  void ask('link', { text: view.state.sliceDoc(from, to) }).then((typed) => {
    const { address, text } = typed ?? {};
    if (address) view.dispatch(view.state.replaceSelection(linkTo(withScheme(address), text || address)));
    view.focus();
  });
  return true;
};

const chooseFiles =
  (accept: string): Command =>
  (view) => {
    choose(accept, true, (files) => insertFiles(view, files));
    return true;
  };

const TOOLS = {
  heading: toggleLines(() => '## ', /^#{1,6} /),
  bold: toggleMark('**'),
  italic: toggleMark('*'),
  link: insertLink,
  list: toggleLines(() => '- ', /^[-*+] /),
  numbers: toggleLines((index) => `${index + 1}. `, /^\d+[.)] /),
  quote: toggleLines(() => '> ', /^> /),
  code: toggleCode,
  picture: chooseFiles(PICTURES),
  file: chooseFiles(ANY_FILE),
  undo,
  redo,
};

/** The toolbar is one stop of the Tab key, and the arrow keys move within it. */
function enableToolbar(view: EditorView): void {
  const toolbar = byId('toolbar');
  const buttons = [...toolbar.querySelectorAll('button')];
  toolbar.hidden = false;
  for (const [index, button] of buttons.entries()) {
    button.tabIndex = index === 0 ? 0 : -1;
    button.onclick = () => {
      view.focus();
      TOOLS[button.dataset.tool as keyof typeof TOOLS](view);
    };
    button.onkeydown = (event) => {
      const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (wanted === undefined) return;
      event.preventDefault();
      const next = buttons.at(wanted % buttons.length)!;
      for (const other of buttons) other.tabIndex = other === next ? 0 : -1;
      next.focus();
    };
  }
}

const takeFiles = EditorView.domEventHandlers({
  paste({ clipboardData }, view) {
    // A word processor adds a picture of the text that it copies.
    const files = clipboardData?.types.includes('text/rtf') ? [] : [...(clipboardData?.files ?? [])];
    void insertFiles(view, files);
    return files.length > 0;
  },
  drop(event, view) {
    const files = [...(event.dataTransfer?.files ?? [])];
    if (files.length === 0) return false;
    view.dispatch({ selection: { anchor: view.state.doc.lineAt(view.posAtCoords(event, false)).to } });
    void insertFiles(view, files);
    return true;
  },
});

/** The text area stays in the form, hidden, and follows every change. */
export function enableTextArea(): void {
  const view = new EditorView({
    doc: body.value,
    extensions: [
      history(),
      keymap.of([
        { key: 'Mod-b', run: TOOLS.bold },
        { key: 'Mod-i', run: TOOLS.italic },
        { key: 'Mod-k', run: TOOLS.link },
        { key: 'Enter', run: continueList },
        ...historyKeymap,
        ...defaultKeymap,
      ]),
      markdown,
      syntaxHighlighting(styles),
      takeFiles,
      thumbnails,
      EditorView.lineWrapping,
      EditorView.perLineTextDirection.of(true),
      // The toolbar and the buttons stay in view, and must not hide the cursor.
      EditorView.scrollMargins.of(() => ({ top: 120, bottom: 80 })),
      EditorView.contentAttributes.of({
        'aria-labelledby': 'body-label',
        spellcheck: 'true',
        autocorrect: 'on',
        autocapitalize: 'sentences',
      }),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (!docChanged) return;
        body.value = state.doc.toString();
        body.dispatchEvent(new Event('input', { bubbles: true }));
      }),
    ],
  });
  body.after(view.dom);
  body.hidden = true;
  byId('body-label').onclick = () => view.focus();
  enableToolbar(view);
}
