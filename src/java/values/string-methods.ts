import { javaPattern } from '../regex/pattern.js';
import { checkIndex, MethodTable } from './method-table.js';

function compare(left: string, right: string): number {
  for (let index = 0; index < left.length && index < right.length; index++) {
    const difference = left.charCodeAt(index) - right.charCodeAt(index);
    if (difference !== 0) return difference;
  }
  return left.length - right.length;
}

function substring(text: string, start: number, end: number): string {
  return text.slice(checkIndex(start, text.length), checkIndex(end, text.length, start));
}

/** Java trims control characters too, and leaves a no-break space. */
function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charAt(start) <= ' ') start++;
  while (end > start && text.charAt(end - 1) <= ' ') end--;
  return text.slice(start, end);
}

function hashCode(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

export const stringMethods = new MethodTable<string>()
  .reads('length', [], (text) => text.length)
  .reads('isEmpty', [], (text) => text === '')
  .reads('isBlank', [], (text) => text.trim() === '')
  .reads('charAt', ['int'], (text, index) => text.charAt(checkIndex(index, text.length - 1)))
  .reads('codePointAt', ['int'], (text, index) => text.codePointAt(checkIndex(index, text.length - 1)))
  .reads('substring', ['int'], (text, start) => substring(text, start, text.length))
  .reads('substring', ['int', 'int'], substring)
  .reads('subSequence', ['int', 'int'], substring)
  .reads('indexOf', ['string'], (text, part) => text.indexOf(part))
  .reads('indexOf', ['int'], (text, code) => text.indexOf(String.fromCodePoint(code)))
  .reads('indexOf', ['string', 'int'], (text, part, from) => text.indexOf(part, from))
  .reads('lastIndexOf', ['string'], (text, part) => text.lastIndexOf(part))
  .reads('lastIndexOf', ['int'], (text, code) => text.lastIndexOf(String.fromCodePoint(code)))
  .reads('lastIndexOf', ['string', 'int'], (text, part, from) => (from < 0 ? -1 : text.lastIndexOf(part, from)))
  .reads('contains', ['string'], (text, part) => text.includes(part))
  .reads('startsWith', ['string'], (text, part) => text.startsWith(part))
  .reads('startsWith', ['string', 'int'], (text, part, from) => from >= 0 && text.startsWith(part, from))
  .reads('endsWith', ['string'], (text, part) => text.endsWith(part))
  .reads('contentEquals', ['string'], (text, other) => text === other)
  .reads('equalsIgnoreCase', ['string'], (text, other) => text.toLowerCase() === other.toLowerCase())
  .reads('equalsIgnoreCase', ['any'], () => false)
  .reads('compareTo', ['string'], compare)
  .reads('compareToIgnoreCase', ['string'], (text, other) => compare(text.toLowerCase(), other.toLowerCase()))
  .reads('toUpperCase', [], (text) => text.toUpperCase())
  .reads('toLowerCase', [], (text) => text.toLowerCase())
  .reads('trim', [], trim)
  .reads('strip', [], (text) => text.trim())
  .reads('stripLeading', [], (text) => text.trimStart())
  .reads('stripTrailing', [], (text) => text.trimEnd())
  .reads('concat', ['string'], (text, other) => text + other)
  .reads('repeat', ['int'], (text, count) => text.repeat(count))
  .reads('replace', ['string', 'string'], (text, part, replacement) => text.replaceAll(part, () => replacement))
  .reads('replaceAll', ['string', 'string'], (text, pattern, by) => javaPattern(pattern).replace(text, by, Infinity))
  .reads('replaceFirst', ['string', 'string'], (text, pattern, by) => javaPattern(pattern).replace(text, by, 1))
  .reads('matches', ['string'], (text, pattern) => javaPattern(pattern).test(text))
  .reads('split', ['string'], (text, pattern) => javaPattern(pattern).split(text, 0))
  .reads('split', ['string', 'int'], (text, pattern, limit) => javaPattern(pattern).split(text, limit))
  .reads('toCharArray', [], (text) => text.split(''))
  .reads('getBytes', [], (text) => [...new Int8Array(Buffer.from(text))])
  .reads('hashCode', [], hashCode);
