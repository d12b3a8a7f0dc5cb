import { randomBytes } from 'node:crypto';
import { escapeUTF8 } from 'entities/escape';
import type { Env, MarkdownIt } from 'markdown-it';
import { Markup, VisitorsMarkup, type Encoded, type Holes } from '../../views/escaping/markup.js';
import { locateInModule } from '../../errors/stack-trace.js';
import { isTooComplex } from '../too-complex.js';
import { countOutput, withinBudget } from './budget.js';
import { headingsIn, type Heading } from './heading-ids.js';
import type { Parsers } from './parsers.js';
import { READER_TEXT } from './reader-text.js';
import { renderGuarded } from './untrusted-html.js';

function render(parser: MarkdownIt, text: string, env: Env = {}): string {
  try {
    return parser.render(text, env);
  } catch (error) {
    throw isTooComplex(error) ? error : locateInModule(error, 'markdown-plugin-failed');
  }
}

function encodeSignsInTags(html: string): string {
  return html.replace(/<[^<>#$\\]*[#$\\][^<>]*>/g, (tag) =>
    tag.replace(/[#$\\]/g, (sign) => {
      countOutput('&#35;'.length - 1);
      return `&#${sign.charCodeAt(0)};`;
    }),
  );
}

/** Renders Markdown with one version of a site's plug-ins. */
export class Markdown {
  constructor(
    private readonly parsers: Parsers,
    private readonly hasSitePlugins: boolean,
  ) {}

  renderTrusted(text: string): Markup {
    return new Markup(withinBudget(text, () => render(this.parsers.trusted, text)));
  }

  /** Has no raw HTML. Velocity's special characters are marked as data, so that not even `#evaluate` runs them. */
  renderUntrusted(text: string): Markup {
    const toHtml = (source: string): string => render(this.parsers.untrusted, source);
    const html = withinBudget(text, () =>
      encodeSignsInTags(this.hasSitePlugins ? renderGuarded(text, toHtml) : toHtml(text)),
    );
    const holes: Holes = [];
    for (const { 0: found, index } of html.matchAll(/<[^<>]*>|[#$\\]+/g)) {
      if (!found.startsWith('<')) holes.push(index, index + found.length, found);
    }
    return new VisitorsMarkup(html, holes.length > 0 ? holes : undefined);
  }

  /** The text's headings in order, with the ids that rendering gives them. Their text is plain, not HTML. */
  headingsOf(text: string, isTrusted: boolean): Heading[] {
    const parser = this.parsers[isTrusted ? 'trusted' : 'untrusted'];
    return headingsIn(withinBudget(text, () => parser.parse(text, {})));
  }

  /** Renders a template's output. Placeholders stand for the data in it, so data never becomes Markdown or HTML. */
  renderMerged(merged: Markup): Markup {
    const mark = `x${randomBytes(8).toString('hex')}x`;
    const marks = new RegExp(`${mark}(\\d+)x`, 'g');
    const data: (string | Encoded)[] = [];
    let source = '';
    merged.forEachPiece(
      (piece) => (source += piece),
      (piece) => (source += piece === '' ? '' : `${mark}${data.push(piece) - 1}x`),
    );
    const withData = (piece: string): string => piece.replace(marks, (_, at) => String(data[Number(at)]));
    const html = withinBudget(source, () => render(this.parsers.trusted, source, { [READER_TEXT]: withData }));
    const holes: Holes = [];
    let text = '';
    html.split(marks).forEach((piece, index) => {
      const value = index % 2 === 1 ? data[Number(piece)] : undefined;
      const start = text.length;
      text += value === undefined ? piece : escapeUTF8(String(value));
      if (value !== undefined) holes.push(start, text.length, value);
    });
    return new Markup(text, holes.length > 0 ? holes : undefined);
  }
}

/** Hides the `#` characters of headings from Velocity, to which `##` starts a comment. */
export function protectHeadings(text: string): string {
  return text.replace(/#\[\[[^]*?\]\]#|^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?#{1,6}(?:[ \t].*)?$/gm, (found) =>
    found.startsWith('#[[') ? found : found.replace(/(?<!#)#{2,}/g, '#[[$&]]#'),
  );
}
