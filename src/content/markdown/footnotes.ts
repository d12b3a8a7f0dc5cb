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

interface Notes {
  /** By `:` and the label. */
  refs?: Record<string, number>;
  list?: { label?: string }[];
}

/** As with links, labels match in any letter case, and the first note of a label counts. */
function foldLabels({ env, md, tokens }: StateCore): void {
  const notes = env.footnotes as Notes | undefined;
  if (!notes?.refs) return;
  const fold = (key: string | symbol): string => md.utils.normalizeReference(String(key));
  const refs: Record<string, number> = {};
  for (const { type, meta } of tokens) {
    if (type !== 'footnote_reference_open') continue;
    const note = meta as { label: string };
    const label = fold(note.label);
    note.label = `:${label}` in refs ? '' : label;
    refs[`:${label}`] = -1;
  }
  notes.refs = new Proxy(refs, {
    get: (_refs, key) => refs[fold(key)],
    set: (_refs, key, id) => Reflect.set(refs, fold(key), id),
  });
}

/** The plug-in puts `docId` in its ids, and copies all tokens once for each note. */
function prepareNotes({ src, env, md, tokens }: StateCore): void {
  const notes = (env.footnotes as Notes | undefined)?.list;
  if (!notes) return;
  countSteps((notes.length * tokens.length) / COPIES_PER_STEP);
  for (const note of notes) note.label &&= md.utils.normalizeReference(note.label);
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
  parser.core.ruler.before('inline', 'footnote_labels', foldLabels);
  parser.core.ruler.before('footnote_tail', 'footnote_ids', prepareNotes);
}

const NOTE = /<li id="(fn[\w-]*?(\d+))" class="footnote-item"[^>]*>([^]*?<\/li>\n)(?=<li id="fn|<\/ol>\n<\/section>)/g;
const NO_NOTES = /<hr class="footnotes-sep"[^>]*>\n<section class="footnotes">\n<ol[^>]*>\n<\/ol>\n<\/section>\n/;

/** Takes out of `html` the notes to which nothing in `page` refers. The others keep their numbers. */
export function withoutUnusedNotes(html: string, page: string): string {
  if (!html.includes('footnote-item')) return html;
  const used = new Set(Array.from(page.matchAll(/#(fn[\w-]+)"/g), ([, id]) => id));
  if ([...html.matchAll(NOTE)].every(([, id]) => used.has(id))) return html;
  const kept = (_note: string, id: string, number: string, rest: string): string =>
    used.has(id) ? `<li id="${id}" class="footnote-item" value="${number}">${rest}` : '';
  return html.replace(NOTE, kept).replace(NO_NOTES, '');
}
