import { SiteError } from '../../../errors/site-error.js';
import { placeOf, type XmlElement, type XmlNode } from '../../../xml/xml-element.js';

const MAX_ELEMENTS = 200_000;
const MAX_CHARACTERS = 16_000_000;

/** Stops an output document as it grows past its limits. */
export class OutputBudget {
  readonly #counted = new WeakSet<XmlElement>();
  #elements = 0;
  #characters = 0;

  /** Counts a rule's output, skipping the elements that its inner rules have counted. */
  spend(nodes: XmlNode[], rule: XmlElement): XmlNode[] {
    for (const node of nodes) this.#count(node);
    for (const node of nodes) if (typeof node !== 'string') this.#counted.add(node);
    if (this.#elements <= MAX_ELEMENTS && this.#characters <= MAX_CHARACTERS) return nodes;
    throw new SiteError(
      'output-too-large',
      `the output passes ${MAX_ELEMENTS} elements or ${MAX_CHARACTERS} characters`,
      {
        place: placeOf(rule),
        hint: 'Give the lists a "limit".',
      },
    );
  }

  #count(node: XmlNode): void {
    if (typeof node === 'string') this.#characters += node.length;
    else if (!this.#counted.has(node)) {
      this.#elements++;
      for (const value of Object.values(node.attributes)) this.#characters += value.length;
      for (const child of node.nodes) this.#count(child);
    }
  }
}
