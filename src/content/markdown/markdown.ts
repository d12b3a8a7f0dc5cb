import type { Env, MarkdownIt, Token } from 'markdown-it';
import { Markup, VisitorsMarkup, type Holes } from '../../views/escaping/markup.js';
import { locateInModule } from '../../errors/stack-trace.js';
import { isTooComplex } from '../too-complex.js';
import { countOutput, withinBudget } from './budget.js';
import { headingsIn, TOKENS, type Heading } from './heading-ids.js';
import { MaskedText } from './masked-text.js';
import type { Parsers } from './parsers.js';
import { READER_TEXT } from './reader-text.js';
import { isSafeUrl, renderGuarded } from './untrusted-html.js';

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

/** What trusted Markdown has that a visitor's may not: raw HTML, and links to scripts. */
export interface UnsafeParts {
  readonly html: string[];
  readonly links: string[];
}

/** Renders Markdown with one version of a site's plug-ins. */
export class Markdown {
  readonly #headings = new WeakMap<Markup, Heading[]>();

  constructor(
    private readonly parsers: Parsers,
    private readonly hasSitePlugins: boolean,
  ) {}

  renderTrusted(text: string): Markup {
    const env: Env = {};
    const html = new Markup(withinBudget(text, () => render(this.parsers.trusted, text, env)));
    if (env[TOKENS]) this.#headings.set(html, headingsIn(env[TOKENS] as Token[]));
    return html;
  }

  /** What `headingsOf` would give, if `renderTrusted` made this. */
  headingsOfRendered(html: Markup | string | undefined): Heading[] | undefined {
    return typeof html === 'object' ? this.#headings.get(html) : undefined;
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

  /** Renders a template's output. The data in it never becomes Markdown or HTML. */
  renderMerged(merged: Markup): Markup {
    const masked = new MaskedText(merged);
    return masked.toMarkup(this.renderMasked(masked.text, masked.unmask));
  }

  /** Renders trusted text with marks in it. `readerText` gives a piece of it as a reader will see it. */
  renderMasked(text: string, readerText: (piece: string) => string): string {
    return withinBudget(text, () => render(this.parsers.trusted, text, { [READER_TEXT]: readerText }));
  }

  unsafePartsOf(text: string): UnsafeParts {
    const parser = this.parsers.trusted;
    const validateLink = parser.validateLink.bind(parser);
    const links: string[] = [];
    parser.validateLink = (url) => {
      if (!isSafeUrl(url)) links.push(url);
      return validateLink(url);
    };
    try {
      const tokens = withinBudget(text, () => parser.parse(text, {})).flatMap((one) => [one, ...(one.children ?? [])]);
      const html = tokens.filter(({ type }) => type.startsWith('html_'));
      return { html: html.map(({ content }) => content), links };
    } finally {
      parser.validateLink = validateLink;
    }
  }

  /** For each block of indented code in trusted text, its first line and the one after its last, counted from 0. */
  indentedCodeIn(text: string): [number, number][] {
    const tokens = withinBudget(text, () => this.parsers.trusted.parse(text, {}));
    return tokens.flatMap(({ type, map }) => (type === 'code_block' && map ? [map] : []));
  }
}

/** Hides the `#` characters of headings from Velocity, to which `##` starts a comment. */
export function protectHeadings(text: string): string {
  return text.replace(/#\[\[[^]*?\]\]#|^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?#{1,6}(?:[ \t].*)?$/gm, (found) =>
    found.startsWith('#[[') ? found : found.replace(/(?<!#)#{2,}/g, '#[[$&]]#'),
  );
}
