import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';
import type { MarkdownIt, StateCore, StateInline } from 'markdown-it';
import { countScanned, countSteps } from './budget.js';
import { readerTextIn } from './reader-text.js';

const require = createRequire(import.meta.url);

const LABEL = /\[\^[^ \n\]]*/y;
/** Copying this many tokens takes about as long as one parsing step. */
const COPIES_PER_STEP = 200;

/** The plug-in reads to the end of a label at each `[^`, however far that is. */
function meterLabel({ src, pos, env }: StateInline): false {
  if (!env.footnotes) return false;
  LABEL.lastIndex = pos;
  if (LABEL.test(src)) countScanned(LABEL.lastIndex - pos);
  return false;
}

/** The plug-in puts `docId` in its ids, and copies all tokens once for each note. */
function prepareNotes({ src, env, tokens }: StateCore): void {
  const notes = (env.footnotes as { list?: unknown[] } | undefined)?.list;
  if (!notes) return;
  countSteps((notes.length * tokens.length) / COPIES_PER_STEP);
  env.docId ??= createHash('sha256').update(readerTextIn(env)(src)).digest('hex').slice(0, 8);
}

/** GitHub's footnotes, with ids that differ from text to text. A site's own footnote plug-in or rules win. */
export function footnotes(parser: MarkdownIt): void {
  const { rules } = parser.renderer;
  if (rules.footnote_ref) return;
  const existing = { ...rules };
  parser.use(require('markdown-it-footnote') as (parser: MarkdownIt) => void);
  Object.assign(rules, existing);
  // GitHub has no `^[inline notes]`, and prose about regular expressions looks like them.
  parser.inline.ruler.disable('footnote_inline');
  parser.inline.ruler.before('footnote_ref', 'footnote_budget', meterLabel);
  parser.core.ruler.before('footnote_tail', 'footnote_ids', prepareNotes);
}
