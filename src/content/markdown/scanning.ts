// markdown-it looks at each character of a text twice in JavaScript. These plug-ins leave that to native searches.
import type { Env, MarkdownIt, StateInline, Token } from 'markdown-it';

const [TAB, SPACE] = [9, 32];
const TAB_WIDTH = 4;

/** As markdown-it's first rule, whose expression for line breaks reads the whole text to find none. */
export function normalizeBySearch({ core }: MarkdownIt): void {
  core.ruler.at('normalize', (state) => {
    if (state.src.includes('\r')) state.src = state.src.replace(/\r\n?/g, '\n');
    state.src = state.src.replaceAll('\0', '\ufffd');
  });
}

/** Fills the block parser's table of lines as markdown-it does. */
export function indexLinesBySearch({ block }: MarkdownIt): void {
  block.State = class extends block.State {
    constructor(src: string, parser: MarkdownIt, env: Env, tokens: Token[]) {
      super('', parser, env, tokens);
      this.src = src;
      [this.bMarks, this.eMarks, this.tShift, this.sCount, this.bsCount] = [[], [], [], [], []];
      for (let start = 0; ;) {
        let text = start;
        let column = 0;
        for (; text < src.length; text++) {
          const code = src.charCodeAt(text);
          if (code !== SPACE && code !== TAB) break;
          column += code === TAB ? TAB_WIDTH - (column % TAB_WIDTH) : 1;
        }
        if (text >= src.length) break;
        const lineBreak = src.indexOf('\n', text);
        const end = lineBreak < 0 ? src.length : lineBreak;
        this.#addLine(start, end, text - start, column);
        start = end + 1;
      }
      this.lineMax = this.bMarks.length;
      // Rules look one line past the last.
      this.#addLine(src.length, src.length, 0, 0);
    }

    /** Lines that lose no indent and no quote's mark are one piece of the source, and need no copy. */
    override getLines(begin: number, end: number, indent: number, keepsLastBreak: boolean): string {
      const { bMarks, eMarks } = this;
      let isOnePiece = indent === 0 && begin < end;
      for (let line = begin + 1; isOnePiece && line < end; line++)
        isOnePiece = bMarks[line] === (eMarks[line - 1] ?? 0) + 1;
      if (!isOnePiece) return super.getLines(begin, end, indent, keepsLastBreak);
      return this.src.slice(bMarks[begin], (eMarks[end - 1] ?? 0) + Number(keepsLastBreak));
    }

    #addLine(start: number, end: number, indent: number, column: number): void {
      this.bMarks.push(start);
      this.eMarks.push(end);
      this.tShift.push(indent);
      this.sCount.push(column);
      this.bsCount.push(0);
    }
  };
}

/** Where a built-in inline rule may start, or a link's text may end. */
const SYNTAX = /[\n!&*<[\\\]_`~]|:(?=\/\/)/g;

function plainText(state: StateInline, silent: boolean): boolean {
  const { src, pos, posMax } = state;
  SYNTAX.lastIndex = pos;
  const end = SYNTAX.test(src) ? Math.min(SYNTAX.lastIndex - 1, posMax) : posMax;
  if (end <= pos) return false;
  if (!silent) state.pending += src.slice(pos, end);
  state.pos = end;
  return true;
}

/** markdown-it also tries every rule at `-`, `#`, `$` and other signs that plug-ins use. Not for a parser that has any. */
export function skipToSyntax({ inline }: MarkdownIt): void {
  inline.ruler.at('text', plainText);
}
