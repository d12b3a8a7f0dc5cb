import type { MarkdownIt, StateBlock, StateInline } from 'markdown-it';
import { PLACEHOLDER } from './untrusted-html.js';

const MARKER = new RegExp(`[<${PLACEHOLDER}]!--[ \\t]*more[ \\t]*-->`, 'iy');

function endOfMarker(text: string, start: number): number {
  MARKER.lastIndex = start;
  return MARKER.test(text) ? MARKER.lastIndex : -1;
}

function skipLine(state: StateBlock, line: number, _end: number, silent: boolean): boolean {
  const end = endOfMarker(state.src, (state.bMarks[line] ?? 0) + (state.tShift[line] ?? 0));
  if (end < 0 || state.src.slice(end, state.eMarks[line]).trim() !== '') return false;
  if (!silent) state.line = line + 1;
  return true;
}

function skipInline(state: StateInline): boolean {
  // The text rule reads past a placeholder, and stops at the `!` after it.
  const isPast = state.src[state.pos - 1] === PLACEHOLDER && state.pending.endsWith(PLACEHOLDER);
  const end = endOfMarker(state.src, state.pos - Number(isPast));
  if (end < 0 || end > state.posMax) return false;
  if (isPast) state.pending = state.pending.slice(0, -1);
  state.pos = end;
  return true;
}

/** Drops `<!--more-->`, which a parser without raw HTML would print as text. */
export function hideMoreMarker({ block, inline }: MarkdownIt): void {
  block.ruler.before('html_block', 'more_marker', skipLine, { alt: ['paragraph'] });
  inline.ruler.before('html_inline', 'more_marker', skipInline);
}
