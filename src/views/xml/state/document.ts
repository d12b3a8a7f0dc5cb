import { messageOf } from '../../../errors/site-error.js';
import { readXml } from '../../../xml/read-xml.js';
import type { XmlElement } from '../../../xml/xml-element.js';
import { badState, pathTooLong, STATE_LIMITS, tooDeep, tooManyElements } from './limits.js';
import { pairsOf, stateFromPairs } from './pairs.js';

function countOf(element: XmlElement, depth: number, pathLength = 0): number {
  if (depth > STATE_LIMITS.depth) throw tooDeep();
  if (pathLength > STATE_LIMITS.path) throw pathTooLong();
  return element
    .getChildren()
    .reduce((count, child) => count + countOf(child, depth + 1, pathLength + child.name.length), 1);
}

/** Reads a `<state>` that a client posted. It is converted to pairs, so the limits on form fields apply to it too. */
export function stateFromDocument(text: string): XmlElement {
  if (text.length > STATE_LIMITS.characters) throw badState(`has more than ${STATE_LIMITS.characters} characters`, 413);
  if (/<!(DOCTYPE|ENTITY)/i.test(text.replace(/<!\[CDATA\[[^]*?(\]\]>|$)/g, '')))
    throw badState('may not have a DOCTYPE');
  let root: XmlElement;
  try {
    root = readXml({ name: 'state', text });
  } catch (error) {
    throw badState(`cannot be read: ${messageOf(error)}`);
  }
  if (root.name !== 'state') throw badState('must have the root element <state>');
  if (countOf(root, 1) > STATE_LIMITS.elements) throw tooManyElements();
  return stateFromPairs(pairsOf(root));
}
