import { createRequire } from 'node:module';
import type { HLJSApi, LanguageFn } from 'highlight.js';
import type { MarkdownIt } from 'markdown-it';
import { languageNamed } from './languages.js';
import { readerTextIn } from './reader-text.js';

/** In characters of code. Some grammars take quadratic time, so code past a limit stays plain. */
export interface HighlightLimits {
  readonly block: number;
  readonly text: number;
}

const require = createRequire(import.meta.url);

/** In markdown-it's `env`: how much code has been coloured. */
const COLOURED = Symbol('coloured');

let highlighter: HLJSApi | undefined;
const loaded = new Set<string>();

/** Loads embedded languages too, such as CSS for HTML, so that colours do not depend on what was rendered before. */
function load(language: string): HLJSApi {
  highlighter ??= (require('highlight.js/lib/core') as HLJSApi).newInstance();
  if (loaded.has(language)) return highlighter;
  loaded.add(language);
  const grammar = require(`highlight.js/lib/languages/${language}`) as LanguageFn;
  highlighter.registerLanguage(language, grammar);
  for (const [names] of String(grammar).matchAll(/(?<=subLanguage: *)(?:\[[^\]]*\]|\S+)/g)) {
    for (const name of names.match(/[\w-]+/g) ?? []) {
      const embedded = languageNamed(name);
      if (embedded) load(embedded);
    }
  }
  return highlighter;
}

/** Colours fenced code with highlight.js's classes, unless a site's plug-in has set a highlighter. */
export function highlighting({ renderer: { rules } }: MarkdownIt, limits: HighlightLimits): void {
  const { fence } = rules;
  if (!fence) return;
  rules.fence = (tokens, index, options, env = {}, renderer) => {
    const token = tokens[index];
    // Options follow the language in many ways: `rust,ignore`, `js {1,3}`, `js{1}`, `ruby:app.rb`.
    const name = /^\s*\{?\.?([\w+#-]+)/.exec(token?.info ?? '')?.[1] ?? '';
    const language = options.highlight ? undefined : languageNamed(name);
    if (!token || !language) return fence(tokens, index, options, env, renderer);
    const code = token.content;
    const total = Number(env[COLOURED] ?? 0) + code.length;
    // A grammar could split a placeholder for a template's data.
    const isPlain = code.length > limits.block || total > limits.text || readerTextIn(env)(code) !== code;
    token.info = name;
    if (isPlain) return fence(tokens, index, options, env, renderer);
    env[COLOURED] = total;
    token.attrJoin('class', 'hljs');
    const highlight = (): string => load(language).highlight(code, { language, ignoreIllegals: true }).value;
    return fence(tokens, index, { ...options, highlight }, env, renderer);
  };
}
