import { Document } from './document.js';
import { isPage } from './kinds.js';

/** Front matter is looked for in this much of a file, since a missing closing line may be what is broken. */
const MAX_LINES = 60;
const FENCE = /^\s*(?:---|\+\+\+|\.\.\.|[{}])\w*\s*$/;
const FIELD = /^(?: {2}(?="))?["']?([\w-]+)["']?\s*[:=]\s*(.*?),?\s*$/;
const ITEM = /^\s*- +(.*)/;

const unquoted = (text: string): string => text.replace(/\s#.*/, '').replace(/^[\s"'“”‘’]+|[\s"'“”‘’]+$/g, '');

/**
 * For a page whose front matter cannot be read: an empty one with what each line says on its own. That gives the
 * address at which the writer will look for the page, and find its error.
 */
export function standInFor({ path, kind, stored, timeZone, isTrusted }: Document): Document | undefined {
  if (!isPage(kind)) return undefined;
  const fields = new Map<string, string | string[]>();
  let list: string[] = [];
  const [, ...lines] = stored.source.text.trimStart().split(/\r\n?|\n/, MAX_LINES);
  for (const line of lines.map((whole) => whole.slice(0, 500))) {
    if (FENCE.test(line)) break;
    const [, item] = ITEM.exec(line) ?? [];
    if (item !== undefined) list.push(unquoted(item));
    const [, name, value = ''] = FIELD.exec(line) ?? [];
    if (name === undefined) continue;
    list = value.startsWith('[')
      ? value
          .replace(/^\[|\]$/g, '')
          .split(',')
          .map(unquoted)
      : [];
    if (!fields.has(name)) fields.set(name, value === '' || value.startsWith('[') ? list : unquoted(value));
  }
  // What is not clearly false must not give a draft's address away.
  const isDraft = [...fields].some(([name, value]) => /^draft$/i.test(name) && value !== 'false');
  const known = [...fields].filter(([name]) => !/^draft$/i.test(name));
  const text = `---\n${JSON.stringify({ ...Object.fromEntries(known), draft: isDraft })}\n---\n`;
  return new Document(
    path,
    { lastModified: stored.lastModified, source: { name: stored.source.name, text } },
    isTrusted,
    undefined,
    undefined,
    timeZone,
  );
}
