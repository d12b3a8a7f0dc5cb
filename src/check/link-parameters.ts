import { escapeAttribute } from 'entities/escape';
import { scriptTokens } from '../modules/script-tokens.js';
import { suffixOf } from '../urls/paths.js';
import { placeAt, positionOf, type Place, type Source } from '../errors/source.js';
import { isData, kindOf } from '../content/entries/kinds.js';
import { withinBudget } from '../content/markdown/budget.js';
import { defaultParsers } from '../content/markdown/parsers.js';
import { attributeOf, tagsOf } from '../content/links/html-tags.js';
import { once } from '../lazy/once.js';

/** A value that a link or a hidden input gives to a request parameter. */
export interface ParameterUse {
  value: string;
  place: Place;
  /** Whether it is in an `href`, and so is sent with GET. */
  isAnchor: boolean;
}

const OTHER_PROGRAMS = ['php', 'asp', 'aspx', 'jsp', 'cgi', 'pl'];
/** What ends a URL inside a longer value, such as an event handler. */
const URL_DELIMITERS = ' \t\r\n"\'<>()';

const parsers = once(defaultParsers);

/** Whether a URL is for another host, or for another program on this one. */
const isExternal = (path: string): boolean =>
  URL.canParse(path) || path.startsWith('//') || OTHER_PROGRAMS.includes(suffixOf(path).toLowerCase());

/** The parameter's values in the URL that an attribute or a string holds. */
function valuesInUrl(text: string, parameter: string): string[] {
  const mark = text.indexOf('?');
  if (mark < 0) return [];
  let [start, end] = [mark, mark];
  while (start > 0 && !`${URL_DELIMITERS}=`.includes(text.charAt(start - 1))) start--;
  while (end < text.length && !`${URL_DELIMITERS}#`.includes(text.charAt(end))) end++;
  return isExternal(text.slice(start, mark)) ? [] : new URLSearchParams(text.slice(mark, end)).getAll(parameter);
}

/** `from` is where the attribute or string that holds the URL starts. */
const queryPlace = (source: Source, from: number): Place => ({
  source,
  offset: Math.max(from, source.text.indexOf('?', from)),
});

function usesInStrings(source: Source, parameter: string, start = 0, end?: number): ParameterUse[] {
  return scriptTokens(source.text.slice(start, end))
    .filter(({ kind }) => kind === 'string')
    .flatMap((token) =>
      valuesInUrl(token.value, parameter).map((value) => ({
        value,
        place: queryPlace(source, start + token.start),
        isAnchor: false,
      })),
    );
}

function* usesInHtml(source: Source, parameter: string): Generator<ParameterUse> {
  const tags = tagsOf(source.text);
  let isInExternalForm = false;
  /** The `<pre>` or `<code>` that is open. What it holds is an example. */
  let example: string | undefined;
  for (const [index, tag] of tags.entries()) {
    const { name: tagName, kind } = tag;
    if (tagName === example && kind === 'end') example = undefined;
    if (example) continue;
    if (tagName === 'form') isInExternalForm = isExternal(attributeOf(tag, 'action') ?? '');
    if ((tagName === 'pre' || tagName === 'code') && kind === 'start') example = tagName;
    if (tagName === 'script' && kind === 'start')
      yield* usesInStrings(source, parameter, tag.end, tags[index + 1]?.start);
    for (const [name, { start }] of tag.attributes) {
      for (const value of valuesInUrl(attributeOf(tag, name) ?? '', parameter))
        yield { value, place: queryPlace(source, start), isAnchor: name.endsWith('href') };
    }
    const isHidden = tagName === 'input' && attributeOf(tag, 'type')?.toLowerCase() === 'hidden';
    if (!isHidden || isInExternalForm || attributeOf(tag, 'name') !== parameter) continue;
    yield { value: attributeOf(tag, 'value') ?? '', place: { source, offset: tag.start }, isAnchor: false };
  }
}

/** The links, images and raw HTML of Markdown as HTML, each on its original line. */
function tagsOfMarkdown(text: string): string {
  const lines: string[] = [];
  let line = 0;
  const write = (html: string): void => {
    for (const [index, part] of html.split('\n').entries()) {
      if (index > 0) line++;
      lines[line] = (lines[line] ?? '') + part;
    }
  };
  for (const block of withinBudget(text, () => parsers().trusted.parse(text, {}))) {
    line = block.map?.[0] ?? line;
    for (const token of block.children ?? [block]) {
      const url = (name: string): string => escapeAttribute(String(token.attrGet(name) ?? ''));
      if (token.type === 'softbreak' || token.type === 'hardbreak') line++;
      if (token.type === 'html_block' || token.type === 'html_inline') write(token.content);
      if (token.type === 'link_open') write(`<a href="${url('href')}">`);
      if (token.type === 'image') write(`<img src="${url('src')}">`);
    }
  }
  return lines.join('\n');
}

function usesInMarkdown(source: Source, parameter: string): ParameterUse[] {
  return [...usesInHtml({ name: source.name, text: tagsOfMarkdown(source.text) }, parameter)].map((use) => {
    // markdown-it gives lines but no columns, so the column is that of the parameter's text, if the line has it.
    const { line } = positionOf(use.place);
    const { offset: start } = placeAt(source, line);
    const found = source.text.indexOf(`${parameter}=${use.value}`, start);
    const place = { source, offset: found > start ? found - 1 : start };
    return { ...use, place: positionOf(place).line === line ? place : { source, offset: start } };
  });
}

/** Finds a request parameter in the links and hidden inputs of HTML or Markdown, or in the strings of a data file. */
export function parameterUsesIn(source: Source, parameter: string): ParameterUse[] {
  const kind = kindOf(source.name);
  if (isData(kind)) return usesInStrings(source, parameter);
  return kind === 'markdown' ? usesInMarkdown(source, parameter) : [...usesInHtml(source, parameter)];
}
