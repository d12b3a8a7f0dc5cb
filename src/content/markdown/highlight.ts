import { createRequire } from 'node:module';
import type { HLJSApi, LanguageFn } from 'highlight.js';
import type { MarkdownIt } from 'markdown-it';
import { readerTextIn } from './reader-text.js';

/** Each grammar of highlight.js with its aliases, which the library itself knows only once it has loaded them all. */
const GRAMMARS = `
  1c abnf accesslog actionscript|as ada angelscript|asc apache|apacheconf applescript|osascript arcade arduino|ino
  armasm|arm xml|html|xhtml|rss|atom|xjb|xsd|xsl|plist|wsf|svg asciidoc|adoc aspectj autohotkey|ahk autoit avrasm
  awk axapta|x++ bash|sh|zsh basic bnf brainfuck|bf c|h cal capnproto|capnp ceylon clean|icl|dcl clojure|clj|edn
  clojure-repl cmake|cmake.in coffeescript|coffee|cson|iced coq cos|cls cpp|cc|c++|h++|hpp|hh|hxx|cxx
  crmsh|crm|pcmk crystal|cr csharp|cs|c# csp css d markdown|md|mkdown|mkd dart delphi|dpr|dfm|pas|pascal
  diff|patch django|jinja dns|bind|zone dockerfile|docker dos|bat|batch|cmd dsconfig dts dust|dst ebnf
  elixir|ex|exs elm ruby|rb|gemspec|podspec|thor|irb erb erlang-repl erlang|erl excel|xlsx|xls fix flix
  fortran|f90|f95 freedesktop|desktop|systemd fsharp|fs|f# gams|gms gauss|gss gcode|nc gherkin|feature glsl gml
  go|golang golo gradle graphql|gql groovy haml handlebars|hbs|html.hbs|html.handlebars|htmlbars haskell|hs
  haxe|hx hsp http|https hy|hylang inform7|i7 ini|toml irpf90 isbl java|jsp javascript|js|jsx|mjs|cjs
  jboss-cli|wildfly-cli json|jsonc|json5 julia julia-repl|jldoctest kotlin|kt|kts|ktm|ktx lasso|lassoscript
  latex|tex ldif leaf less lisp livecodeserver livescript|ls llvm lsl lua|pluto makefile|mk|mak|make
  mathematica|mma|wl matlab maxima mel mercury|m|moo mipsasm|mips mizar perl|pl|pm mojolicious monkey
  moonscript|moon n1ql nestedtext|nt nginx|nginxconf nim nix|nixos node-repl nsis
  objectivec|mm|objc|obj-c|obj-c++|objective-c++ ocaml openscad|scad oxygene parser3 pf|pf.conf
  pgsql|postgres|postgresql php php-template plaintext|text|txt pony powershell|pwsh|ps|ps1 processing|pde profile
  prolog properties protobuf|proto puppet|pp purebasic|pb|pbi python|py|gyp|ipython python-repl|pycon q|k|kdb
  qml|qt r reasonml|re rib roboconf|graph|instances routeros|mikrotik rsl ruleslanguage rust|rs sas scala
  scheme|scm scilab|sci scss shell|console|shellsession smali smalltalk|st sml|ml sqf sql stan|stanfuncs
  stata|do|ado step21|p21|step|stp stylus|styl subunit swift taggerscript yaml|yml tap tcl|tk thrift tp
  twig|craftcms typescript|ts|tsx|mts|cts vala vbnet|vb vbscript|vbs vbscript-html verilog|v|sv|svh vhdl vim wasm
  wren x86asm xl|tao xquery|xpath|xq|xqm zephir|zep`;

const byName = new Map<string, string>();

/** The grammar for the name on a code fence, such as `rust` for `rs`. */
export function languageNamed(name: string): string | undefined {
  if (byName.size === 0) {
    for (const row of GRAMMARS.trim().split(/\s+/)) {
      const names = row.split('|');
      for (const alias of names) byName.set(alias, names[0] as string);
    }
  }
  return byName.get(name.toLowerCase());
}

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
