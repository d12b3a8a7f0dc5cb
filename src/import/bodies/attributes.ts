// kramdown's `{: .wide}` and Hugo's `{.wide}`, which become HTML or a heading's `{#id}`.
import type { Token } from 'markdown-it';
import { plainParser, proseOf, tokensOf } from '../../content/markdown/prose.js';
import { xmlText } from '../../xml/write-xml.js';

const ATTRIBUTE = /([.#])([^\s.#}]+)|(\w[\w:-]*)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s}]+))/g;
const LIST = String.raw`\{(?::(?![:/])|(?= ?(?:[.#][\p{L}_]|(?:class|id|style|width|target)=)))([^{}\n]*)\}`;
const SPAN = String.raw`!?\[(?:[^[\]\n]|\[[^[\]\n]*\])*\](?:\((?:[^()\n]|\([^()\n]*\))*\)|\[[^[\]\n]*\])|\*\*[^*\n]+\*\*|\*[^*\n]+\*|\b_[^_\n]+_`;
const AFTER_SPAN = new RegExp(`(${SPAN})((?:${LIST})+)`, 'gu');
const ON_OWN_LINE = new RegExp(String.raw`^[ >]*((?:${LIST} *)+)$`, 'u');
const AFTER_HEADING = new RegExp(String.raw`^(#{1,6} .*?)\s*${LIST}\s*$`, 'u');
const ANYWHERE = /\{:(?![:/]) *[.#a-z][^{}\n]*\}/gi;

function attributesIn(list: string): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [, sign, word = '', name = '', ...values] of list.matchAll(ATTRIBUTE)) {
    if (sign === '.') attributes.set('class', `${attributes.get('class') ?? ''} ${word}`.trim());
    else attributes.set(sign ? 'id' : name, sign ? word : (values.find(Boolean) ?? ''));
  }
  return attributes;
}

const asHtml = (list: string): string =>
  [...attributesIn(list)].map(([name, value]) => ` ${name}="${xmlText(value)}"`).join('');

/** Replaces the matches that do not end in code. */
function replaceInProse(text: string, pattern: RegExp, replace: (match: RegExpExecArray) => string): string {
  const matches = [...text.matchAll(pattern)];
  const prose = matches.length > 0 ? proseOf(text) : '';
  return matches.reduceRight((result, match) => {
    const end = match.index + match[0].length;
    return prose[end - 1] === text[end - 1]
      ? result.slice(0, match.index) + replace(match) + result.slice(end)
      : result;
  }, text);
}

function spanWith([, span = '', list = '']: RegExpExecArray): string {
  const html = plainParser().renderInline(span);
  // A link by reference cannot be rendered apart from its definition.
  return html.startsWith('<')
    ? html.replace(/^<\w+/, (start) => start + asHtml(list))
    : `<span${asHtml(list)}>${span}</span>`;
}

function headingWith(heading: string, list: string): string {
  const id = attributesIn(list).get('id');
  return id ? `${heading.replace(/\s+#+\s*$/, '')} {#${id}}` : heading;
}

/** A list on a line of its own belongs to the block that it touches, which gets a `<div>` round it. */
function withBlockAttributes(text: string): string {
  const lines = text.split('\n');
  const prose = proseOf(text).split('\n');
  const lists = new Map<number, string>();
  prose.forEach((line, index) => {
    const [, heading, list] = AFTER_HEADING.exec(lines[index] ?? '') ?? [];
    if (heading && list && line.startsWith('#')) lines[index] = headingWith(heading, list);
    if (!ON_OWN_LINE.test(line)) return;
    lists.set(index, lines[index] ?? '');
    lines[index] = '';
  });
  const blocks = lists.size > 0 ? tokensOf(lines.join('\n')).filter(({ level, map }) => level === 0 && map) : [];
  const blockAt = (line: number): Token | undefined =>
    prose[line] ? blocks.find(({ map }) => map && map[0] <= line && line < map[1]) : undefined;
  for (const [index, list] of lists) {
    const block = blockAt(index - 1) ?? blockAt(index + 1);
    if (!block?.map || asHtml(list) === '' || /^\s/.test(list)) continue;
    const [first, end] = block.map;
    const last = first < index ? index : end - 1;
    if (block.type === 'heading_open') {
      lines[first] = headingWith(lines[first] ?? '', list);
      continue;
    }
    lines[first] = `<div${asHtml(list)}>\n\n${lines[first]}`;
    lines[last] += `${lines[last] ? '\n' : ''}\n</div>\n`;
  }
  return lines.join('\n');
}

export const withoutAttributeLists = (text: string): string =>
  text.includes('{') ? withBlockAttributes(replaceInProse(text, AFTER_SPAN, spanWith)) : text;

/** kramdown reads Markdown in an element that asks for it. CommonMark does after a blank line. */
const withMarkdownInHtml = (text: string): string =>
  replaceInProse(
    text,
    /^(<(div|section|aside|details|blockquote|article|figure)\b[^<>]*?) markdown=["']?(?:1|block)["']?([^<>]*>)([^]*?)(<\/\2>)/gm,
    ([, start, , rest, inner = '', end]) => `${start}${rest}\n\n${inner.trim()}\n\n${end}`,
  );

export function fromKramdown(text: string, onLoss: (what: string) => void): string {
  const steps: [RegExp, (match: RegExpExecArray) => string][] = [
    [/\{::comment\}[^]*?\{:\/(?:comment)?\}/g, () => ''],
    [/\{::(?:nomarkdown|options)[^{}\n]*\}|\{:\/(?:nomarkdown)?\}/g, () => ''],
    // The starters make a table of contents of their own.
    [/^ *(?:[-*+]|1\.) .*\n *\{: *toc *\}/gm, () => ''],
    [
      /^(#{1,6})([\p{L}\p{N}].*)(?<=\S)(?=\n\n)/gmu,
      ([line, marks = '', title]) => (marks.length > 1 ? `${marks} ${title}` : line),
    ],
  ];
  const plain = steps.reduce((result, [pattern, replace]) => replaceInProse(result, pattern, replace), text);
  return replaceInProse(withoutAttributeLists(withMarkdownInHtml(plain)), ANYWHERE, () => {
    onLoss('Put back, as HTML, the kramdown attributes of list items, cells and code');
    return '';
  });
}
