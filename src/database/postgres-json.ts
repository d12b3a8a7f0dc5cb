import type pg from 'pg';

const JSON_TYPES = [114, 3802];
const JSON_ARRAY_TYPES = [199, 3807];
const TEXT_ARRAY_TYPE: number = 1009;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
const STRING_OR_SPACE = new RegExp(`(${STRING.source})|\\s+`, 'g');
/** A double holds any 15 digits, and exponents up to 308. */
const LONG_NUMBER = /(?:\d\.?){16}|\de[+-]?\d{3}/i;

type Parser = (text: string) => unknown;
type Nested = string | null | Nested[];

const joined = (value: Nested): string => (Array.isArray(value) ? `[${value.map(joined).join()}]` : (value ?? 'null'));

/** JSON with a number that `JSON.parse` might round stays text, as compact as `JSON.stringify` would write it. */
const parseJson: Parser = (text) =>
  LONG_NUMBER.test(text.replace(STRING, '')) ? text.replace(STRING_OR_SPACE, '$1') : JSON.parse(text);

/** pg's type parsers, with every digit of the numbers in `json` and `jsonb` kept. */
export function withExactJson(types: typeof pg.types): pg.CustomTypesConfig {
  const defaultParser = types.getTypeParser as (type: number, format?: string) => Parser;
  const getTypeParser = (type: number, format?: string): Parser => {
    if (JSON_TYPES.includes(type)) return parseJson;
    if (!JSON_ARRAY_TYPES.includes(type)) return defaultParser(type, format);
    return (text) => parseJson(joined(defaultParser(TEXT_ARRAY_TYPE)(text) as Nested));
  };
  return { getTypeParser };
}
