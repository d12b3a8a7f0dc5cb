import type { Collector } from '../../../errors/collector.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Source } from '../../../errors/source.js';
import type { TagAttribute } from './template-tree.js';

export interface StartTag {
  readonly name: string;
  readonly attributes: readonly TagAttribute[];
  readonly isSelfClosing: boolean;
  /** The offset just past its `>`. */
  readonly end: number;
}

export const STRAY_BRACKET_HINT =
  'Every "<" opens a tag, even in a script. Write &lt; in text; in a script write "<\\/" and "b > a", ' +
  'or move the script to a file of its own.';

const TAG_NAME = /[^\s/>]*/y;
const ATTRIBUTE_NAME = /[^][^\s=/>]*/y;
const BARE_VALUE = TAG_NAME;
const SPACE = /\s*/y;
const ENTITIES: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&amp;': '&' };

function endOf(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}

export const skipSpace = (text: string, offset: number): number => endOf(SPACE, text, offset);

const decoded = (value: string): string =>
  value.replace(/&(?:lt|gt|quot|amp);/g, (entity) => ENTITIES[entity] ?? entity).trim();

/** Reads the tag whose `<` is at `start`. */
export function scanStartTag(source: Source, start: number, collector: Collector): StartTag {
  const { text } = source;
  let at = endOf(TAG_NAME, text, start + 1);
  const tagName = text.slice(start + 1, at);
  const label = `<${tagName.slice(0, 40)}>`;
  const createError = (code: string, message: string, offset: number, hint: string): SiteError =>
    new SiteError(code, message, {
      place: { source, offset },
      hint: /^[A-Za-z][\w:-]*$/.test(tagName) ? hint : STRAY_BRACKET_HINT,
    });
  const unclosed = (): SiteError =>
    createError('unclosed-tag', `the file ends inside the tag ${label}`, start, 'Look for a missing quote or ">".');

  const attributes = new Map<string, TagAttribute>();
  let isSelfClosing = false;
  while (text[(at = skipSpace(text, at))] !== '>') {
    if (at >= text.length) throw unclosed();
    if (text[at] === '/') {
      isSelfClosing = true;
      at++;
      continue;
    }
    const nameStart = at;
    const name = text.slice(nameStart, (at = endOf(ATTRIBUTE_NAME, text, at)));
    if (text[(at = skipSpace(text, at))] !== '=') continue;
    const first = text[(at = skipSpace(text, at + 1))];
    if (first === '/' || first === '>') {
      const hint = `Put the value in quotes, as in ${name}="${first === '/' ? '/…' : ''}".`;
      collector.report(createError('missing-attribute-value', `"${name}" of ${label} has no value`, nameStart, hint));
      continue;
    }
    const isQuoted = first === '"' || first === "'";
    const offset = isQuoted ? at + 1 : at;
    const end = isQuoted ? text.indexOf(first, offset) : endOf(BARE_VALUE, text, offset);
    if (end < 0) throw unclosed();
    if (attributes.has(name)) {
      const message = `${label} has the attribute "${name}" twice`;
      collector.report(createError('duplicate-attribute', message, nameStart, 'Keep one of them.'));
    } else attributes.set(name, { name, value: decoded(text.slice(offset, end)), place: { source, offset } });
    at = isQuoted ? end + 1 : end;
  }
  return { name: tagName, attributes: [...attributes.values()], isSelfClosing, end: at + 1 };
}
