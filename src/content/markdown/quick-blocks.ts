// markdown-it tries a dozen rules at the start of each block, and twice as many at each further line of a paragraph.
// This rule comes first, and takes the two commonest blocks where a glance shows that no other rule applies.
import type { Env, MarkdownIt, StateBlock } from 'markdown-it';

const CODE_INDENT = 4;

/** No rule but the paragraph's starts with these: most characters, inline code, and a link that is no definition. */
const PROSE = /[^-\d*+_=|:#><[`~]|`[^`]|\[(?!\^)[^[\]\\\n]*\](?!:)/y;
/** An item that cannot be read as a rule or an underline. */
const BULLET = /[-*+] [^-*\s]/y;
const DEFINITION = /\[(?!\^)([^[\]\\|\n]{1,999})\]: +([\w#%+,./:=?@~-]+)\n/y;
const TITLE = /["'(]/y;

type References = NonNullable<Env['references']>;

/** Sets a sticky pattern to the line's first character that is not an indent. */
function at(line: number, { bMarks, tShift }: StateBlock, pattern: RegExp): RegExp {
  pattern.lastIndex = (bMarks[line] ?? 0) + (tShift[line] ?? 0);
  return pattern;
}

/** Whether the line starts an item of the list that the parser is in, or of one within its item. */
function startsItem(state: StateBlock, line: number): boolean {
  const column = state.sCount[line] ?? -1;
  const indent = column < state.blkIndent ? state.listIndent : state.blkIndent;
  return column >= 0 && column - indent < CODE_INDENT && at(line, state, BULLET).test(state.src);
}

function paragraph(state: StateBlock, first: number, end: number): boolean {
  let line = first;
  while (line < end && !state.isEmpty(line) && at(line, state, PROSE).test(state.src)) line++;
  if (line === first || (line < end && !state.isEmpty(line) && !startsItem(state, line))) return false;
  state.line = line;
  state.push('paragraph_open', 'p', 1).map = [first, line];
  const inline = state.push('inline', '', 0);
  inline.content = state.md.utils.asciiTrim(state.getLines(first, line, state.blkIndent, false));
  inline.map = [first, line];
  inline.children = [];
  state.push('paragraph_close', 'p', -1);
  return true;
}

/** `[label]: url`, on one line and without a title. */
function definition(state: StateBlock, line: number): boolean {
  const { md, env } = state;
  const found = at(line, state, DEFINITION).exec(state.src);
  if (!found || at(line + 1, state, TITLE).test(state.src)) return false;
  const label = md.utils.normalizeReference(found[1] ?? '');
  const href = md.normalizeLink(found[2] ?? '');
  if (label === '' || !md.validateLink(href)) return false;
  // V8 would make a new class of a plain object for each label.
  (env.references ??= Object.create(null) as References)[label] ??= { title: '', href };
  state.line = line + 1;
  return true;
}

/** For the built-in parser only, since a plug-in's block may start with any character. */
export function quickBlocks({ block }: MarkdownIt): void {
  block.ruler.before('table', 'quick_blocks', (state, line, end) => {
    const isCode = (state.sCount[line] ?? 0) - state.blkIndent >= CODE_INDENT;
    return !isCode && (paragraph(state, line, end) || definition(state, line));
  });
}
