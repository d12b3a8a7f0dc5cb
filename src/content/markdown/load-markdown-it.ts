import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import type MarkdownIt from 'markdown-it';

/** The start of `_defineProperty(this, "name", value)`, which may have the field's comment before its name. */
const FIELD_HELPER = /\b_defineProperty\((\s*)this,(\s*(?:\/\*(?:[^*]|\*(?!\/))*\*\/\s*)?)"(\w+)",/g;

let loaded: typeof MarkdownIt | undefined;

/**
 * markdown-it's published build sets each class field through one helper function, which V8 cannot optimize. That is a
 * fifth of the time of parsing, so this loads it with `(this.name = value)` in place of each call. Line numbers stay.
 */
export function loadMarkdownIt(): typeof MarkdownIt {
  if (loaded) return loaded;
  const filename = createRequire(import.meta.url).resolve('markdown-it');
  const source = readFileSync(filename, 'utf8').replace(FIELD_HELPER, '($1$2this.$3 =');
  const run = compileFunction(source, ['module', 'require'], { filename }) as (...parameters: unknown[]) => void;
  const module = { exports: {} };
  run(module, createRequire(filename));
  return (loaded = module.exports as typeof MarkdownIt);
}
