import { createRequire } from 'node:module';
import type { Ajv, CodeKeywordDefinition, Options } from 'ajv';

const require = createRequire(import.meta.url);

/** In the order in which the whole of Ajv reports them. */
const KEYWORD_FILES = [
  'validation/limitLength',
  'validation/pattern',
  'validation/required',
  'validation/limitItems',
  'validation/uniqueItems',
  'applicator/items',
  'applicator/additionalProperties',
  'applicator/properties',
];

/** Ajv with only the keywords that element rules need. Every command loads it, and this is half of its files. */
export function smallAjv(options: Options): Ajv {
  const Core = (require('ajv/dist/core.js') as { default: typeof Ajv }).default;
  const keywords = KEYWORD_FILES.map(
    (name) => (require(`ajv/dist/vocabularies/${name}.js`) as { default: CodeKeywordDefinition }).default,
  );
  return new Core({ ...options, keywords: ['description', ...keywords] as Options['keywords'] });
}
