import { SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import type { ElementRule } from './element-rule.js';
import { placeOf, type XmlElement } from './xml-element.js';

const ATTRIBUTE = /\w\s*=\s*["']/;

function placeOfText(element: XmlElement, text: string): Place | undefined {
  const place = placeOf(element);
  if (!place) return undefined;
  for (const { 0: gap, index } of place.source.text.slice(place.offset).matchAll(/>\s*/g)) {
    const offset = place.offset + index + gap.length;
    if (place.source.text.startsWith(text, offset)) return { ...place, offset };
  }
  return place;
}

/** Text that nothing reads is a setting in the wrong place, or a tag that has lost its `<`. Either may be a guard. */
export function strayTextIn(element: XmlElement, rule: ElementRule, isRoot = true): SiteError[] {
  const isStray = (text: string): boolean => !rule.text && (!rule.open || (isRoot && ATTRIBUTE.test(text)));
  return element.nodes.flatMap((node) => {
    if (typeof node !== 'string') {
      const inner = rule.children && Object.hasOwn(rule.children, node.name) && rule.children[node.name];
      return inner ? strayTextIn(node, inner, false) : [];
    }
    const line = /\S.*/.exec(node)?.[0].trim();
    if (!line || !isStray(node)) return [];
    const parts = Object.keys(rule.attributes ?? {}).join(', ');
    const home = rule.children ? 'an element or attribute of its own' : parts && `an attribute: ${parts}`;
    // The text is not quoted, since it may have come from a secret in the environment.
    return new SiteError('stray-text', `<${element.name}> holds text, which means nothing there`, {
      place: placeOfText(element, line),
      hint: ATTRIBUTE.test(node)
        ? 'A tag may have lost its <, or may end before this attribute.'
        : `Remove it, or put it in ${home || 'a comment'}.`,
    });
  });
}
