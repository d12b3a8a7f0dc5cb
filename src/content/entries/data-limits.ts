import type * as Yaml from 'yaml';
import type { SiteError } from '../../errors/site-error.js';
import type { Place, Source } from '../../errors/source.js';
import { tooComplex } from '../too-complex.js';

export const MAX_DEPTH = 100;
const TOO_DEEP = `the data is nested more than ${MAX_DEPTH} deep`;

/** A site's own data files may be larger. */
const UNTRUSTED = { characters: 1_000_000, yamlTokens: 100_000, aliases: 1000, values: 500_000, csvLines: 20_000 };

const moreThan = (limit: number, unit: string): string => `more than ${limit.toLocaleString('en')} ${unit}`;

export function checkUntrustedLength(format: string, length: number, place: Place): void {
  if (length > UNTRUSTED.characters)
    throw tooComplex(`the ${format} has ${moreThan(UNTRUSTED.characters, 'characters')}`, place);
}

export function checkUntrustedRows(text: string, place: Place): void {
  if (text.trimEnd().split(/[\r\n]+/, UNTRUSTED.csvLines + 1).length > UNTRUSTED.csvLines)
    throw tooComplex(`the CSV has ${moreThan(UNTRUSTED.csvLines, 'lines')}`, place);
}

export function checkUntrustedCells(cells: number, place: Place): void {
  if (cells > UNTRUSTED.values) throw tooComplex(`the CSV has ${moreThan(UNTRUSTED.values, 'values')}`, place);
}

/** For a list or a map that has `depth` others round it. */
export function checkLevel(depth: number, place?: Place): void {
  if (depth >= MAX_DEPTH) throw tooComplex(TOO_DEEP, place);
}

/** Comes before parsing, which takes up to a kilobyte a token. */
export function checkUntrustedYaml(yaml: typeof Yaml, text: string, source: Source, offset: number): void {
  const refuse = (limit: number, unit: string): SiteError =>
    tooComplex(`the YAML has ${moreThan(limit, unit)}`, { source, offset });
  checkUntrustedLength('YAML', text.length, { source, offset });
  if (text.length < UNTRUSTED.aliases) return;
  let [tokens, aliases] = [0, 0];
  for (const token of new yaml.Lexer().lex(text)) {
    if (++tokens > UNTRUSTED.yamlTokens) throw refuse(UNTRUSTED.yamlTokens, 'tokens');
    if (token.startsWith('*') && ++aliases > UNTRUSTED.aliases) throw refuse(UNTRUSTED.aliases, 'aliases');
  }
}

/** Measures a document as it would be with its aliases written out, which is what printing or indexing it costs. */
export function checkExpansion(yaml: typeof Yaml, root: unknown, source: Source, start: number, length: number): void {
  const limit = 1_000_000 + 10 * length;
  const anchors = new Map<string, { size: number; height: number }>();
  let [size, offset] = [0, start];
  const refuse = (message: string): SiteError => tooComplex(message, { source, offset });
  const heightOf = (node: unknown, depth: number): number => {
    if (yaml.isPair(node)) return Math.max(heightOf(node.key, depth), heightOf(node.value, depth));
    if (!yaml.isNode(node)) return 0;
    offset = start + (node.range?.[0] ?? 0);
    if (yaml.isAlias(node)) {
      const target = anchors.get(node.source) ?? { size: 0, height: 0 };
      if (depth + target.height > MAX_DEPTH) throw refuse(TOO_DEEP);
      if ((size += target.size) > limit) throw refuse(`the aliases expand to ${moreThan(limit, 'characters')}`);
      return target.height;
    }
    // An alias inside its own anchor has no end.
    const measured = { size: 0, height: Infinity };
    if (node.anchor) anchors.set(node.anchor, measured);
    const before = size;
    let height = 0;
    size += 2;
    if (yaml.isScalar(node)) size += node.source?.length ?? 0;
    else if (depth >= MAX_DEPTH) throw refuse(TOO_DEEP);
    else
      height =
        1 + (node.items as unknown[]).reduce<number>((most, item) => Math.max(most, heightOf(item, depth + 1)), 0);
    Object.assign(measured, { size: size - before, height });
    return height;
  };
  heightOf(root, 0);
}

/** Comes before parsing, and leaves mistakes of syntax to it. */
export function checkJson(source: Source, isTrusted: boolean): void {
  const { text } = source;
  let [depth, values, isInString] = [0, 0, false];
  for (let offset = 0; offset < text.length; offset++) {
    const sign = text[offset];
    if (sign === '"') isInString = !isInString;
    else if (isInString) offset += Number(sign === '\\');
    else if (sign === ']' || sign === '}') depth--;
    else if (sign === '[' || sign === '{' || sign === ',') {
      if (sign !== ',' && ++depth > MAX_DEPTH) throw tooComplex(TOO_DEEP, { source, offset });
      if (!isTrusted && ++values > UNTRUSTED.values)
        throw tooComplex(`the JSON has ${moreThan(UNTRUSTED.values, 'values')}`, { source, offset });
    }
  }
}

/** For a value that is about to be written, since indentation grows with the square of its depth. */
export function checkDepth(value: unknown, depth = 0): void {
  if (typeof value !== 'object' || value === null || ('toJSON' in value && typeof value.toJSON === 'function')) return;
  checkLevel(depth);
  for (const item of Object.values(value)) checkDepth(item, depth + 1);
}
