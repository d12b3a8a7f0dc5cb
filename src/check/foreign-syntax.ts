import { positionOf } from '../errors/source.js';
import type { Document } from '../content/entries/document.js';
import type { TextRange } from '../content/links/html-tags.js';
import { proseOf, proseOfHtml } from '../content/markdown/prose.js';
import { SiteMarkdown } from '../content/markdown/site-markdown.js';
import { allCalls, callsIn } from '../content/shortcodes/calls.js';
import { templatePathOf } from '../content/shortcodes/shortcodes.js';
import { mayHaveTags, shortcodeTagsIn } from '../content/shortcodes/tags.js';
import { once } from '../lazy/once.js';
import type { CheckContext } from './check-context.js';

const REWRITE = 'Write it as Markdown, HTML or a shortcode. "pagewright import" does that for a whole site.';
const USE_ALERT = 'Write a quotation that starts with "> [!NOTE]", or add a Markdown plug-in.';

/** Other generators' tags; the first match wins. `inHtml` is false for syntax that browser scripts also use. */
const TAGS = [
  { name: 'Hugo shortcode', pattern: /\{\{[<%][^]{1,500}?[>%]\}\}/y, inHtml: true },
  { name: 'Zola shortcode', pattern: /\{[{%]-?\s*\w+\([^]{0,500}?\)\s*-?[%}]\}/y, inHtml: false },
  { name: 'Liquid tag', pattern: /\{%-?\s*\w[^]{0,500}?%\}/y, inHtml: true },
  { name: 'Liquid value', pattern: /\{\{-?\s*[a-z_"'][^{}\n]{0,300}\}\}/iy, inHtml: false },
  { name: 'kramdown attribute list', pattern: /\{::?\s*[.#a-z][^{}\n]{0,300}\}/iy, inHtml: false },
  { name: 'MDX statement', pattern: /import [^\r\n]{1,300} from ["'][^\r\n]+/y, inHtml: false },
];

/** Markdown extensions, which one of the site's plug-ins may handle. */
const EXTENSIONS = [
  { name: 'container', pattern: /:{3,} ?[a-z][^\r\n]*/iy },
  { name: 'MkDocs block', pattern: /(?:(?:!!!|\?\?\?\+?) [a-z]|=== "|--8<--)[^\r\n]*/iy },
  { name: 'attribute list', pattern: /\{ ?(?:\.[a-z]|#[\w-]+ +[.a-z])[^{}\n]{0,300}\}/iy },
];

/** Where one of TAGS or EXTENSIONS may start. */
const START = /\{(?=[{%:]| ?[.#])|^import |(?<=^ {0,12})(?::::|!!!|\?\?\?|=== |--8<--)/gm;

/** A closing tag gets no warning, since its opening tag has one. */
const CLOSING_TAG = /^\{(?:%-?\s*end|\{[<%]\s*\/\w)/;

function warnOf(
  { findings }: CheckContext,
  document: Document,
  { start, end }: TextRange,
  name: string,
  hint: string,
): void {
  const { body, bodyStart, stored } = document;
  const tag = body.slice(start, end);
  findings.add({
    file: stored.source.name,
    ...positionOf({ source: stored.source, offset: bodyStart + start }),
    severity: 'warning',
    code: 'foreign-syntax',
    message: `The ${name} ${tag.length > 60 ? `${tag.slice(0, 60)}…` : tag} is printed as text.`,
    hint,
  });
}

function hintFor(tag: string): string {
  if (/^\{\{[<%]/.test(tag))
    return 'Shortcodes work in Markdown. An argument that has a space needs a quote at each end.';
  return /^(:::|!!!|\?\?\?)/.test(tag) ? USE_ALERT : REWRITE;
}

/** Without the site's plug-ins, which are its code. */
const plainMarkdown = once(() => new SiteMarkdown());

/** Warns of each shortcode that has no template. Returns where the tags end, by where they start. */
function checkShortcodes(context: CheckContext, document: Document): Map<number, number> {
  const { body } = document;
  if (document.kind !== 'markdown' || !mayHaveTags(body)) return new Map();
  const { markdown, config } = context.environment;
  const hasTemplate = (name: string): boolean => markdown.shortcodes?.().has(name) === true;
  const calls = allCalls(callsIn(body, plainMarkdown().current, () => true));
  for (const { tag } of calls.filter((call) => !hasTemplate(call.tag.name))) {
    const missing = `There is no ${config.text('template-root') ?? 'templates'}/${templatePathOf(tag.name)}.`;
    warnOf(context, document, tag, 'Hugo shortcode', `${missing} Write it, or correct the name.`);
  }
  const tags = shortcodeTagsIn(body);
  const closed = new Set(calls.map(({ closing }) => closing?.start));
  const opened = new Set(calls.map(({ tag }) => tag.start));
  // A tag that opens no call is in indented code, and so is the one that closes it.
  const inCode = new Set(
    tags.filter(({ kind, start }) => kind !== 'close' && !opened.has(start)).map(({ name }) => name),
  );
  for (const tag of tags.filter(({ kind, start, name }) => kind === 'close' && !closed.has(start) && !inCode.has(name)))
    warnOf(context, document, tag, 'closing tag', 'No tag of that name is open.');
  return new Map(tags.map(({ start, end }) => [start, end]));
}

/** Warns of shortcodes without a template and of other site generators' tags, which a reader would see as text. */
export function checkForeignSyntax(context: CheckContext, document: Document): void {
  const { environment } = context;
  const isHtml = document.kind === 'html';
  if (!document.isTrusted || (!isHtml && document.kind !== 'markdown')) return;
  const { element } = environment.config;
  const hasPlugins = element.getChildren('markdown').some((markdown) => markdown.attribute('module'));
  const hasRenderer = element.getChild('view-renderer')?.attribute('module');
  const { body, template } = document;
  const shortcodes = checkShortcodes(context, document);
  if ((template && (!isHtml || hasRenderer)) || body.search(START) < 0) return;
  const prose = isHtml ? proseOfHtml(body) : proseOf(body);
  const syntaxes = isHtml ? TAGS.filter(({ inHtml }) => inHtml) : [...TAGS, ...(hasPlugins ? [] : EXTENSIONS)];
  let end = 0;
  for (const { index } of prose.matchAll(START)) {
    end = shortcodes.get(index) ?? end;
    if (index < end) continue;
    const syntax = syntaxes.find(({ pattern }) => {
      pattern.lastIndex = index;
      return pattern.test(prose);
    });
    if (!syntax) continue;
    end = syntax.pattern.lastIndex;
    const tag = body.slice(index, end);
    if (!CLOSING_TAG.test(tag)) warnOf(context, document, { start: index, end }, syntax.name, hintFor(tag));
  }
}
