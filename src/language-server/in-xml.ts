import { readFileSync } from 'node:fs';
import { Parser } from 'htmlparser2';
import { CompletionItemKind } from 'vscode-languageserver';
import type { CheckContext } from '../check/check-context.js';
import { configVocabulary } from '../config/config-rules.js';
import { ifReadable } from '../errors/collector.js';
import { packagePath } from '../files/package-path.js';
import { FORM } from '../forms/form-rules.js';
import { pageVocabulary } from '../pages/page-rules.js';
import { templateVocabulary } from '../views/template-folder.js';
import type { ElementRule, ValueRule } from '../xml/element-rule.js';
import { readXml } from '../xml/read-xml.js';
import { atName, codeBlock, wordAt, type AtCursor } from './cursor.js';
import type { NameKind } from './names.js';

/** By the root element of each kind of file: its rules, and the pages of the manual that describe it. */
const DOCUMENTS = new Map<string | undefined, [rule: ElementRule, manual: string[]]>([
  ['jpublish', [configVocabulary.rule, ['actions.md', 'configuration.md']]],
  ['page', [pageVocabulary.rule, ['pages.md']]],
  ['form', [FORM, ['forms.md']]],
  ['template', [templateVocabulary.rule, ['actions.md']]],
]);

/** What an element's text or, after `@`, its attribute names. The first that fits counts. */
const NAMED: [where: RegExp, kind: NameKind][] = [
  [/^define-action@module$/, 'actionModule'],
  [/^(?!define-).*-action@name$|^template-action$|^(form|route)@action$/, 'action'],
  [/^(?!validator).*@module$/, 'module'],
  [/^(default-)?template$/, 'template'],
  [/^form@name$/, 'form'],
  [/^element@equals$/, 'field'],
  [/^(label|message|error|option)@key$/, 'message'],
  [/@repository$/, 'repository'],
  [/^content@path$/, 'content'],
  [/@under$/, 'folder'],
  [/^(form@redirect|route@page|redirect@to|protect@log-in)$/, 'page'],
  [/^rules$/, 'rules'],
  [/^stylesheet$/, 'stylesheet'],
];

const withoutPrefix = (name: string): string => name.replace(/^jpublish:/, '');

export const isWellFormed = (text: string): boolean => ifReadable(() => readXml({ name: '', text })) !== undefined;

/** The elements that are open at the end of a text, outermost first. The text need not be well formed. */
function openElementsIn(text: string): string[] {
  const open: string[] = [];
  const handlers = { onopentag: (name: string) => open.push(withoutPrefix(name)), onclosetag: () => open.pop() };
  new Parser(handlers, { xmlMode: true }).write(text);
  return open;
}

/** What the manual says of an element just under the root: its row in a table of elements, or else its paragraph. */
function manualOn(name: string, manual: string): string | undefined {
  const tables = manual.match(/^\| (element|kind) .*\n(\|.*\n)+/gm) ?? [];
  const rows = tables.flatMap((table) => table.split('\n')).map((row) => row.split(/(?<!\\)\|/).slice(1, -1));
  const row = rows.find(([first = '']) => new RegExp(`\`<?${name}[\`> /]`).test(first));
  const paragraph = manual
    .split(/\n\n|\n(?=- )/)
    .find((text) => !text.startsWith('|') && new RegExp(`\`<${name}[> /]`).test(text));
  return (row?.at(-1) ?? paragraph)
    ?.trim()
    .replace(/^- /, '')
    .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1');
}

function outlineOf(name: string, { attributes = {}, children = {}, text }: ElementRule): string {
  const written = Object.entries(attributes).map(([key, rule]) => ` ${key}${rule.required ? '' : '?'}="…"`);
  const inside = [text?.expected, ...Object.keys(children).map((child) => `<${child}>`)].filter(Boolean).join(' ');
  return codeBlock(`<${name}${written.join('')}${inside ? `>${inside}</${name}>` : '/>'}`);
}

const paragraphs = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join('\n\n');

/** An element, an attribute or a value. Undefined in a file whose root element is not one of Pagewright's. */
export function inXml(site: CheckContext, text: string, offset: number): AtCursor | undefined {
  const before = text.slice(0, offset);
  if (before.lastIndexOf('<!--') > before.lastIndexOf('-->')) return undefined;
  const tagStart = before.lastIndexOf('<');
  const openTag = /^<([\w:-]*)((?:[^>"']|"[^"]*"|'[^']*')*)(["'][^"']*)?$/.exec(before.slice(tagStart));
  const [, tagName = '', inTag = '', inValue] = openTag ?? [];
  const ancestors = openElementsIn(openTag ? before.slice(0, tagStart) : before);
  const isTagName = openTag !== null && inTag === '' && !inValue;
  const path = openTag && !isTagName ? [...ancestors, withoutPrefix(tagName)] : ancestors;
  const [root, pages = []] = DOCUMENTS.get(path[0]) ?? [];
  const rule = path.slice(1).reduce((parent, name) => parent?.children?.[name], root);
  if (!rule || inTag.startsWith('/')) return undefined;
  const { start, end, word } = wordAt(text, offset);

  function atKey<T>(
    rules: Record<string, T>,
    kind: CompletionItemKind,
    describe: (name: string, rule: T) => string,
  ): AtCursor {
    const isSetting = isTagName && path.length === 1;
    const manual = isSetting ? pages.map((page) => readFileSync(packagePath(`docs/reference/${page}`), 'utf8')) : [];
    const descriptions = new Map(
      Object.entries(rules).map(([name, one]) => [
        name,
        paragraphs(describe(name, one), manualOn(name, manual.join('\n'))),
      ]),
    );
    return {
      start,
      end,
      choices: () =>
        [...descriptions].map(([label, value]) => ({ label, kind, documentation: { kind: 'markdown', value } })),
      description: () => descriptions.get(word),
    };
  }

  function atValue(where: string, valueRule: ValueRule | undefined, from: number, terminator: RegExp): AtCursor {
    const to = offset + `${text.slice(offset)}\n`.search(terminator);
    const [, kind] = NAMED.find(([pattern]) => pattern.test(where)) ?? [];
    const repository = /^[^>]*\srepository\s*=\s*["']([^"']*)/.exec(text.slice(tagStart))?.[1];
    if (kind) return atName(site, text, { kind, start: from, end: to, repository });
    const words = valueRule?.words ?? [];
    return { start: from, end: to, choices: () => words.map((label) => ({ label, kind: CompletionItemKind.Value })) };
  }

  if (isTagName) return atKey(rule.children ?? {}, CompletionItemKind.Class, outlineOf);
  const element = path.at(-1) ?? '';
  if (!openTag)
    return atValue(element, rule.text, offset - (/[^>\s]*$/.exec(before.slice(-200))?.[0].length ?? 0), /[<\s]/);
  if (!inValue) {
    const describe = (name: string, { expected, required }: ValueRule): string =>
      `\`${name}\`: ${expected}${required ? ', required' : ''}`;
    return atKey(rule.attributes ?? {}, CompletionItemKind.Property, describe);
  }
  const attribute = /([\w-]+)\s*=\s*$/.exec(inTag)?.[1] ?? '';
  return atValue(`${element}@${attribute}`, rule.attributes?.[attribute], offset - inValue.length + 1, /["'<>\r\n]/);
}
