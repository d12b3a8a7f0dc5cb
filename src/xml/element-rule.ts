import { FLAG_WORDS } from './xml-element.js';

/** A constraint on text or an attribute. The pattern must mean the same in JSON Schema and XML Schema. */
export interface ValueRule {
  /** Completes "must be …". */
  expected: string;
  pattern?: string;
  /** Values for editor completion. */
  words?: string[];
  required?: boolean;
}

/** What an element may hold. One set of rules drives validation and the XML Schemas for editors. */
export interface ElementRule {
  text?: ValueRule;
  attributes?: Record<string, ValueRule>;
  children?: Record<string, ElementRule>;
  repeats?: boolean;
  /** Other children and attributes are allowed, because site code reads them. */
  open?: boolean;
  /** On a root: text is a mistake in any element that takes none. */
  refusesStrayText?: boolean;
  /** What to write in place of an attribute, a value or a child that people often try. */
  advice?: Record<string, string>;
}

const inAnyCase = (word: string): string =>
  word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

export const TEXT: ValueRule = { expected: 'text' };
export const FLAG: ValueRule = {
  expected: 'true or false',
  words: ['true', 'false'],
  pattern: FLAG_WORDS.map(inAnyCase).join('|'),
};
export const COUNT: ValueRule = { expected: 'a whole number above 0', pattern: '0*[1-9][0-9]*' };
export const SECONDS: ValueRule = { expected: 'a number of seconds', pattern: '[0-9]{1,6}(\\.[0-9]+)?' };
export const NAME: ValueRule = { expected: 'a name of letters, digits, - and _', pattern: '[A-Za-z_][A-Za-z0-9_\\-]*' };

export const required = (rule: ValueRule): ValueRule => ({ ...rule, required: true });

export const oneOf = (...words: string[]): ValueRule => ({
  expected: `one of ${words.join(', ')}`,
  words,
  pattern: words.map(inAnyCase).join('|'),
});

/** An element that holds one value and nothing else. */
export const holding = (text: ValueRule = TEXT): ElementRule => ({ text });

/** An element that names an action. All else in it is the action's own configuration. */
export const ACTION_CALL: ElementRule = { attributes: { name: required(TEXT) }, repeats: true, open: true };
