import { positionOf } from '../errors/source.js';
import type { Document } from '../content/entries/document.js';
import { withinBudget } from '../content/markdown/budget.js';
import { defaultParsers, type Parsers } from '../content/markdown/parsers.js';
import type { CheckContext } from './check-context.js';

const USE_TEMPLATE = 'Write it as Markdown or HTML, or set "merge: true" in the front matter and use a Velocity macro.';
const USE_ATTRIBUTES = 'Write "## Title {#id}" for the id of a heading, and an HTML element for other attributes.';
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

const HINTS: [RegExp, string][] = [
  [/^\W*(highlight|codeblock)\b/, 'Use a fenced code block, and <markdown highlight="true"/> for colours.'],
  [/^\W*(ref|relref|link|post_url)\b/, 'Link to the file itself, as in [text](other.md).'],
  [/^\W*(figure|img|image)\b/, 'Write ![description](picture.png), or a <figure> element.'],
  [/^\W*(youtube|vimeo|gist|tweet)\b/, 'Paste the HTML that the service gives for embedding.'],
  [/^\W*raw\b/, 'Remove it: Liquid is not run here, so nothing needs protecting.'],
  [/site\.(base)?url|(relative|absolute)_url/, 'Write the path from the root, as in [text](/about/).'],
  [/^(:::|!!!|\?\?\?)/, USE_ALERT],
  [/^\{ ?[:.#]/, USE_ATTRIBUTES],
];

/** A closing tag gets no warning, since its opening tag has one. */
const CLOSING_TAG = /^\{(?:%-?\s*end|\{[<%]\s*\/\w)/;
const HTML_CODE = /<!--[^]*?(?:-->|$)|<(pre|code|script|style)\b[^]*?(?:<\/\1>|$)/;
const CODE_SPAN = /(?<![`\\])(?<ticks>`+)(?!`)(?:(?!\n\s*\n)[^]){1,2000}?(?<!`)\k<ticks>(?!`)/;
const MARKDOWN_CODE = new RegExp(`${HTML_CODE.source}|${CODE_SPAN.source}|\\\\\\{`, 'gi');

let parsers: Parsers | undefined;

/** Not spaces, which would put what follows a piece of code at the start of its line. */
const blank = (text: string): string => text.replace(/[^\r\n]/g, '\t');

/** The Markdown with tabs in place of its code, so that offsets stay. */
function proseOf(text: string): string {
  // The line breaks are kept, at the odd indexes.
  const parts = text.split(/(\r\n?|\n)/);
  for (const { type, map } of withinBudget(text, () => (parsers ??= defaultParsers()).trusted.parse(text, {}))) {
    if (!map || (type !== 'fence' && type !== 'code_block')) continue;
    for (let line = map[0]; line < map[1]; line++) parts[2 * line] = blank(parts[2 * line] ?? '');
  }
  return parts.join('').replace(MARKDOWN_CODE, blank);
}

/** Warns of other site generators' tags, which a reader would see as text. */
export function checkForeignSyntax({ environment, findings }: CheckContext, document: Document): void {
  const isHtml = document.kind === 'html';
  if (!document.isTrusted || (!isHtml && document.kind !== 'markdown')) return;
  const { element } = environment.config;
  const hasPlugins = element.getChildren('markdown').some((markdown) => markdown.attribute('module'));
  const hasRenderer = element.getChild('view-renderer')?.attribute('module');
  const { body, bodyStart, stored, template } = document;
  if ((template && (!isHtml || hasRenderer)) || body.search(START) < 0) return;
  const prose = isHtml ? body.replace(new RegExp(HTML_CODE, 'gi'), blank) : proseOf(body);
  const syntaxes = isHtml ? TAGS.filter(({ inHtml }) => inHtml) : [...TAGS, ...(hasPlugins ? [] : EXTENSIONS)];
  let end = 0;
  for (const { index } of prose.matchAll(START)) {
    if (index < end) continue;
    const syntax = syntaxes.find(({ pattern }) => ((pattern.lastIndex = index), pattern.test(prose)));
    if (!syntax) continue;
    end = syntax.pattern.lastIndex;
    const tag = body.slice(index, end);
    if (CLOSING_TAG.test(tag)) continue;
    findings.add({
      file: stored.source.name,
      ...positionOf({ source: stored.source, offset: bodyStart + index }),
      severity: 'warning',
      code: 'foreign-syntax',
      message: `The ${syntax.name} ${tag.length > 60 ? `${tag.slice(0, 60)}…` : tag} is printed as text.`,
      hint: HINTS.find(([pattern]) => pattern.test(tag))?.[1] ?? USE_TEMPLATE,
    });
  }
}
