// Whether a save adds something that runs. The old and the new text are both parsed as the site would parse them, and
// whatever is more than prose in the new one has to be in the old one too.
import { escapeUTF8 } from 'entities/escape';
import { parseFragment, serializeOuter, type DefaultTreeAdapterTypes as Dom } from 'parse5';
import { Document, type ContentTemplate } from '../content/entries/document.js';
import { tagsOf } from '../content/links/html-tags.js';
import type { SiteMarkdown } from '../content/markdown/site-markdown.js';
import { isHarmless, isSafeUrl } from '../content/markdown/untrusted-html.js';
import type { RunShortcode } from '../content/shortcodes/body.js';
import { raw, type Markup } from '../views/escaping/markup.js';
import { Refused } from './refusal.js';

/** A template's references and directives, without its prose. Throws if it cannot be parsed. */
export type CodeReader = (template: ContentTemplate) => string;

/** Whatever is inside these is not prose, or is parsed by other rules. */
const OPAQUE = new Set(
  'script style iframe noscript noembed noframes xmp plaintext template textarea title object svg math'.split(' '),
);
const MORE = /^<!--\s*more\s*-->$/i;
/** A comment, or a tag that never ends and would take in the rest of the page. */
const STRAY = /<!--[^]*?-->|<[a-z!/?][^]*/gi;
/** In a template, what follows a `<` may be printed by a reference, or skipped as a comment. */
const STRAY_IN_TEMPLATE = /<!--[^]*?-->|<[a-z!/?][^]*|<[$#\\]\S*/gi;

function tagsAndCommentsIn(html: string, stray: RegExp): string[] {
  const pieces: string[] = [];
  let done = 0;
  for (const { start, end } of tagsOf(html)) {
    pieces.push(...(html.slice(done, start).match(stray) ?? []), html.slice(start, end));
    done = end;
  }
  return [...pieces, ...(html.slice(done).match(stray) ?? [])].filter((piece) => !MORE.test(piece));
}

/** The elements that a browser would make of it, other than those that a visitor's text may have. */
function activeElementsIn(html: string): string[] {
  const found: string[] = [];
  const nodes: Dom.ChildNode[] = [...parseFragment(html).childNodes];
  for (const node of nodes) {
    if (!('tagName' in node)) continue;
    if (!isHarmless(node.tagName, node.attrs)) {
      const isOpaque = OPAQUE.has(node.tagName);
      found.push(serializeOuter(isOpaque ? node : { ...node, childNodes: [] }));
      if (isOpaque) continue;
    }
    for (const child of node.childNodes) nodes.push(child);
  }
  return found;
}

/** A shortcode's template is the programmer's. Its arguments and its body are the writer's. */
const showCall: RunShortcode = ({ name, args, body }) =>
  raw(`${name} ${escapeUTF8(JSON.stringify([...args]))} ${body.text}`);

/** `File: notes` is a title, and no address. */
const isScriptUrl = (text: string): boolean =>
  !isSafeUrl(text) && !/^(data|file):\s|^javascript:\s[^(`=]*$/i.test(text);

function textsIn(data: unknown): string[] {
  const values = new Set([data]);
  for (const value of values)
    if (typeof value === 'object' && value) for (const item of Object.values(value)) values.add(item);
  return [...values].filter((value) => typeof value === 'string');
}

type Code = Record<'html' | 'url' | 'active', string[]>;

function codeIn(document: Document, markdown: SiteMarkdown): Code {
  const { body, kind, template, withShortcodes } = document;
  const url = textsIn([document.data, withShortcodes?.arguments]).filter(isScriptUrl);
  const stray = template ? STRAY_IN_TEMPLATE : STRAY;
  if (kind !== 'markdown') return { url, html: tagsAndCommentsIn(body, stray), active: activeElementsIn(body) };
  const written = withShortcodes?.unsafeParts(markdown.current) ?? markdown.current.unsafePartsOf(body);
  const rendered = (withShortcodes?.render(showCall) as Markup | undefined) ?? document.printable;
  return {
    url: [...url, ...written.links],
    // A condition can take away the fence of a code block, so in a template no tag counts as quoted.
    html: (template ? [body] : written.html).flatMap((html) => tagsAndCommentsIn(html, stray)),
    active: activeElementsIn(String(rendered)),
  };
}

/** The first of `after` that is not among `before`, or that is there more often. */
function firstAdded(before: readonly string[], after: readonly string[]): string | undefined {
  const counts = new Map<string, number>();
  for (const item of before) counts.set(item, (counts.get(item) ?? 0) + 1);
  return after.find((item) => counts.set(item, (counts.get(item) ?? 0) - 1).get(item)! < 0);
}

/** Both are read as trusted, since a repository that is not may be one day. */
export function refuseAddedCode(
  old: Document | undefined,
  fresh: Document,
  markdown: SiteMarkdown,
  templateCodeOf: CodeReader,
): void {
  const trusted = ({ path, stored }: Document): Document => new Document(path, stored, true, markdown);
  const [before, after] = [old && trusted(old), trusted(fresh)];
  if (after.template && after.body !== before?.body) {
    const codeOf = (template: ContentTemplate | undefined): string | undefined => {
      try {
        return template && templateCodeOf(template);
      } catch {
        return undefined;
      }
    };
    const code = codeOf(after.template);
    if (code === undefined || code !== codeOf(before?.template)) throw new Refused('template');
  } else if (after.template && !before?.template) throw new Refused('template');
  const [had, has] = [before && codeIn(before, markdown), codeIn(after, markdown)];
  for (const kind of ['url', 'html', 'active'] as const) {
    const added = firstAdded(had?.[kind] ?? [], has[kind]);
    if (added !== undefined)
      throw new Refused(kind, added.length > 80 ? `${added.slice(0, 80).toWellFormed()}…` : added);
  }
}
