import type { Heading } from '../markdown/heading-ids.js';
import { textOfHtml, withoutUnseen } from './plain-text.js';

/** A heading in a table of contents. Its text is plain, not HTML. */
export interface TocHeading {
  readonly level: number;
  readonly id: string;
  readonly text: string;
  readonly children: TocHeading[];
}

const HEADING = /<h([1-6])(\s[^<>]{0,2000})?>([^]{0,5000}?)<\/h\1\s*>/gi;
const ID = /\sid\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/i;

/** A heading without an `id` has an empty one. */
export const headingsInHtml = (html: string): Heading[] =>
  Array.from(withoutUnseen(html).matchAll(HEADING), ([, level, attributes = '', content = '']) => ({
    level: Number(level),
    id: textOfHtml(ID.exec(attributes)?.slice(1).join('') ?? ''),
    text: textOfHtml(content).replace(/\s+/g, ' ').trim(),
  }));

/** Cuts HTML before each heading that can be linked to. What comes before the first has no heading. */
export function sectionsInHtml(html: string): { heading?: Heading; html: string }[] {
  const visible = withoutUnseen(html);
  const sections: { heading?: Heading; html: string }[] = [];
  let open: Heading | undefined;
  let start = 0;
  for (const { 0: element, index } of visible.matchAll(HEADING)) {
    const [heading] = headingsInHtml(element);
    if (!heading?.id) continue;
    sections.push({ heading: open, html: visible.slice(start, index) });
    open = heading;
    start = index + element.length;
  }
  return [...sections, { heading: open, html: visible.slice(start) }];
}

/** Puts each heading that can be linked to under the nearest earlier one of a higher rank. */
export function tocOf(headings: readonly Heading[]): TocHeading[] {
  const outermost: TocHeading[] = [];
  const open: TocHeading[] = [];
  for (const heading of headings.filter(({ id }) => id)) {
    while ((open.at(-1)?.level ?? 0) >= heading.level) open.pop();
    const node = { ...heading, children: [] };
    (open.at(-1)?.children ?? outermost).push(node);
    open.push(node);
  }
  return outermost;
}
