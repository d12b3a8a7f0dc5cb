import { Markup } from '../../views/escaping/markup.js';
import { isPlainObject } from '../../java/values/guard.js';
import { encodePath } from '../../urls/paths.js';
import { Document } from '../entries/document.js';
import type { ShortcodeBody } from '../shortcodes/body.js';
import { localLinksIn } from './html-links.js';

const FILE_NAME = /^[^\n]{1,1000}\.[a-z\d]{1,12}(?:[?#]\S*)?$/i;
const PICTURE_CALL = /#\{?picture\}?\(\s*(?:"([^"$\n]+)"|'([^'\n]+)')/g;

/** The paths that an entry that is a template gives to `#picture` as literals. */
function picturesCalledIn({ template }: Document): string[] {
  const text = template?.text.replace(/<!--[^]*?(?:-->|$)|#\*[^]*?(?:\*#|$)/g, '') ?? '';
  return Array.from(text.matchAll(PICTURE_CALL), ([, double, single = '']) => double ?? single);
}

/** The front matter's texts that could name a file, at any depth. */
export function fileNamesIn(data: unknown): string[] {
  const names: string[] = [];
  // A set visits what is added while it is iterated, and visits a YAML anchor once.
  const values = new Set([data]);
  for (const value of values) {
    if (typeof value === 'string' && FILE_NAME.test(value)) names.push(value);
    else if (Array.isArray(value) || isPlainObject(value)) for (const item of Object.values(value)) values.add(item);
  }
  return names;
}

/** The body as the site prints it, or else as plain Markdown. Throws if it is past a limit. */
export function printedBodyOf(document: Document): Markup | string {
  try {
    return document.printable;
  } catch {
    // The site's Markdown plug-ins may be broken, or not loaded yet.
    return new Document(document.path, document.stored, document.isTrusted).printable;
  }
}

function shortcodesIn(document: Document): ShortcodeBody | undefined {
  try {
    return document.withShortcodes;
  } catch {
    return undefined;
  }
}

/**
 * The local links in an entry's body, and the file names in its front matter and its shortcodes' arguments, as written.
 * None for a broken entry.
 */
export function referencesIn(document: Document): string[] {
  try {
    const body = document.kind === 'text' ? '' : printedBodyOf(document);
    const shortcodes = shortcodesIn(document);
    // A shortcode may print its body only during a request.
    const bodies = [body, shortcodes?.render((input) => input.body)];
    const links = bodies.flatMap((one) => (one instanceof Markup ? localLinksIn(one).map(({ url }) => url) : []));
    return [
      ...new Set([...links, ...picturesCalledIn(document), ...fileNamesIn([document.fields, shortcodes?.arguments])]),
    ];
  } catch {
    return [];
  }
}

/** A quick test of whether an entry may link to a name, plain or encoded. It spares most entries `referencesIn`. */
export function mayMention(name: string): (document: Document) => boolean {
  const spellings = [name, encodePath(name)];
  return ({ stored }) => spellings.some((spelling) => stored.source.text.includes(spelling));
}
