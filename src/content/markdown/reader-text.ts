import type { Env } from 'markdown-it';

/** In markdown-it's `env`: puts a template's data back in place of the placeholders in a piece of source. */
export const READER_TEXT = Symbol('reader text');

export const readerTextIn = (env: Env | undefined): ((source: string) => string) =>
  (env?.[READER_TEXT] ?? String) as (source: string) => string;
