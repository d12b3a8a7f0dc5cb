import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import { messageOf, SiteError } from '../../core/site-error.js';
import type { Source } from '../../core/source.js';
import { DATE_TEXT, dateIn } from './dates.js';

const require = createRequire(import.meta.url);
let library: typeof Yaml | undefined;
const yaml = (): typeof Yaml => (library ??= require('yaml') as typeof Yaml);

/** Only unquoted values are dates, and text that looks like one is written in quotes. */
const DATE_TAG: Yaml.ScalarTag = {
  tag: 'tag:yaml.org,2002:timestamp',
  default: true,
  test: DATE_TEXT,
  identify: (value) => value instanceof Date,
  resolve: (text) => dateIn(text) ?? text,
  stringify: ({ value }) => (value as Date).toJSON(),
};

const OPTIONS = { prettyErrors: false, logLevel: 'error' } as const;

/** Reads the YAML between two offsets. A mistake is reported under `code`, at its place in the whole source. */
export function readYaml(source: Source, code: string, start = 0, end = source.text.length): unknown {
  try {
    return yaml().parse(source.text.slice(start, end), { ...OPTIONS, customTags: [DATE_TAG] });
  } catch (cause) {
    const offset = start + ((cause as Partial<Yaml.YAMLError>).pos?.[0] ?? 0);
    throw new SiteError(code, `the YAML cannot be read: ${messageOf(cause)}`, {
      place: { source, offset },
      hint: 'Put a value in quotes if it holds a colon or starts with a sign such as [, { or @.',
    });
  }
}

export function writeYaml(value: unknown): string {
  return yaml().stringify(value, { customTags: [DATE_TAG], lineWidth: 0, aliasDuplicateObjects: false });
}

export function readJson(source: Source): unknown {
  try {
    return JSON.parse(source.text);
  } catch (cause) {
    // JSON.parse does not always say where it stopped; YAML's stricter schema for JSON does.
    const stated = /position (\d+)/.exec(messageOf(cause))?.[1];
    const offset = Number(stated ?? yaml().parseDocument(source.text, { schema: 'json' }).errors[0]?.pos[0] ?? 0);
    throw new SiteError('invalid-data', `the JSON cannot be read: ${messageOf(cause)}`, { place: { source, offset } });
  }
}
