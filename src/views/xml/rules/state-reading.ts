import type { XmlElement } from '../../../xml/xml-element.js';

/** The state may spell a name in any letter case, and one request in several. */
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
