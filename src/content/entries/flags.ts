import { FLAG_WORDS, isTrue } from '../../xml/xml-element.js';

export const isFlagWord = (text: string): boolean => FLAG_WORDS.includes(text.trim().toLowerCase());

export const isOn = (value: unknown): boolean =>
  value === true || value === 1 || (typeof value === 'string' && isTrue(value));

/** A value that is missing, or is no flag, is neither on nor off. */
export const isOff = (value: unknown): boolean =>
  value === false || value === 0 || (typeof value === 'string' && isFlagWord(value) && !isTrue(value));
