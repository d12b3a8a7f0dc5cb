import { SiteError } from '../../../errors/site-error.js';
import { XmlElement } from '../../../xml/xml-element.js';

/** `gaps` are the empty elements before a position, such as the two that `item[3]` implies. */
export const STATE_LIMITS = { characters: 256 * 1024, depth: 20, elements: 5000, gaps: 5000, path: 1000 };

export const badState = (why: string, status = 400): SiteError =>
  new SiteError('invalid-state', `the state ${why}`, { status });

export const tooDeep = (): SiteError => badState(`is nested more than ${STATE_LIMITS.depth} deep`);

/** A path is repeated for each element and attribute below it. */
export const pathTooLong = (): SiteError => badState(`has a path of more than ${STATE_LIMITS.path} characters`);

export const tooManyElements = (): SiteError => badState(`has more than ${STATE_LIMITS.elements} elements`);

export type Pair = readonly [name: string, value: string];

/** An XML name without a prefix. Names that start with `xml` are reserved (XML 1.0, section 2.3). */
const NAME =
  '(?![Xx][Mm][Ll])[A-Za-z_\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u3001-\\ud7ff][\\w.\\-\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u3001-\\ud7ff]*';
const STEP = new RegExp(`^(${NAME})(?:\\[([1-9]\\d*)\\])?$`);
const ATTRIBUTE = new RegExp(`^@(${NAME})$`);
const QUOTED = /^(["'])([^]*)\1$/;

class Draft {
  text: string | undefined;
  readonly attributes = new Map<string, string>();
  readonly children: [name: string, child: Draft][] = [];
  readonly byName = new Map<string, Draft[]>();

  toElement(name: string): XmlElement {
    const children = this.children.map(([childName, child]) => child.toElement(childName));
    return new XmlElement(name, Object.fromEntries(this.attributes), this.text ? [this.text, ...children] : children);
  }
}

interface Step {
  name: string;
  position: number | undefined;
}

/** Undefined for a name that is no path, and for a plain word such as `utm_source`. */
function pathOf(name: string): { steps: Step[]; attribute: string | undefined } | undefined {
  const written = name.replace(/^\/(state\/)?/, '').split('/');
  const attribute = ATTRIBUTE.exec(written.at(-1) ?? '')?.[1];
  const matches = written.slice(0, attribute === undefined ? undefined : -1).map((step) => STEP.exec(step));
  if (!/[/[]/.test(name) || matches.length === 0 || matches.includes(null)) return undefined;
  const steps = matches.map((match) => ({ name: match?.[1] ?? '', position: Number(match?.[2]) || undefined }));
  return { steps, attribute };
}

/** How many empty elements it takes to reach the positions that a path names. */
function gapsBefore(steps: Step[], root: Draft): number {
  let gaps = 0;
  let draft: Draft | undefined = root;
  for (const { name, position = 1 } of steps) {
    const siblings: Draft[] = draft?.byName.get(name) ?? [];
    gaps += Math.max(0, position - 1 - siblings.length);
    draft = siblings[position - 1];
  }
  return gaps;
}

/**
 * `page/@id=1001&section/Path=news` as a `<state>`. A name that is no such path is passed over, and so is one such as
 * `item[99999999]`, whose index is too large. A name that is sent again, as a list of choices is, makes another
 * element.
 */
export function stateFromPairs(pairs: Iterable<Pair>): XmlElement {
  const root = new Draft();
  let [named, gaps] = [0, 0];
  const childOf = (parent: Draft, name: string, position: number): Draft => {
    const siblings = parent.byName.get(name) ?? [];
    parent.byName.set(name, siblings);
    if (siblings.length < position && ++named > STATE_LIMITS.elements) throw tooManyElements();
    while (siblings.length < position) {
      const child = new Draft();
      siblings.push(child);
      parent.children.push([name, child]);
    }
    return siblings[position - 1] as Draft;
  };
  for (const [written, sent] of pairs) {
    const path = pathOf(written);
    if (!path) continue;
    const { steps, attribute } = path;
    if (steps.length >= STATE_LIMITS.depth) throw tooDeep();
    if (written.length > STATE_LIMITS.path) throw pathTooLong();
    const gapsWithIt = gaps + gapsBefore(steps, root);
    if (gapsWithIt > STATE_LIMITS.gaps) continue;
    gaps = gapsWithIt;
    let draft = root;
    for (const [index, { name, position }] of steps.entries()) {
      const siblings = draft.byName.get(name);
      const isRepeat = index === steps.length - 1 && !attribute && siblings?.[0]?.text !== undefined;
      draft = childOf(draft, name, position ?? (isRepeat ? siblings.length + 1 : 1));
    }
    const value = QUOTED.exec(sent)?.[2] ?? sent;
    if (attribute === undefined) draft.text = value;
    else draft.attributes.set(attribute, value);
  }
  return root.toElement('state');
}

/** Spaces at the ends of a value are the visitor's, and may be part of a password. */
export const untrimmedTextOf = ({ nodes }: XmlElement): string =>
  nodes.filter((node) => typeof node === 'string').join('');

/** Converts a state to the pairs that would produce it. */
export function pairsOf(state: XmlElement, prefix = ''): Pair[] {
  const quoted = (value: string): string => (QUOTED.test(value) ? `"${value}"` : value);
  const seen = new Map<string, number>();
  return state.getChildren().flatMap((child) => {
    const position = (seen.get(child.name) ?? 0) + 1;
    seen.set(child.name, position);
    const path = prefix + child.name + (position > 1 ? `[${position}]` : '');
    const pairs = Object.entries(child.attributes).map(([name, value]): Pair => [`${path}/@${name}`, quoted(value)]);
    pairs.push(...pairsOf(child, `${path}/`));
    const text = untrimmedTextOf(child);
    const hasText = child.getChildren().length === 0 ? text !== '' : text.trim() !== '';
    if (hasText || pairs.length === 0) pairs.push([/[/[]/.test(path) ? path : `${path}[1]`, quoted(text)]);
    return pairs;
  });
}
