import type { XmlElement } from '../../../xml/xml-element.js';

/** The elements at a path. Names match in any letter case, and one request may mix several. */
export const elementsAt = (parent: XmlElement, path: string): XmlElement[] =>
  path
    .toLowerCase()
    .split('/')
    .reduce(
      (found, step) => found.flatMap((one) => one.getChildren().filter(({ name }) => name.toLowerCase() === step)),
      [parent],
    );

export const idInRules = (rule: XmlElement): string | undefined => rule.attribute('id') || rule.childText('Path');

export const idInState = (state: XmlElement, name: string): string | undefined =>
  [
    ...elementsAt(state, name).map((element) => element.attribute('id')),
    ...elementsAt(state, `${name}/Path`).map(({ text }) => text),
  ].find(Boolean);
