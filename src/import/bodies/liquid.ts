import { Liquid, Tag, TypeGuards, type Context, type TagToken, type Template, type TopLevelToken } from 'liquidjs';
import type { Argument } from '../../content/shortcodes/tags.js';
import { messageOf } from '../../errors/site-error.js';
import { xmlText } from '../../xml/write-xml.js';
import { withoutSuffix } from '../../urls/paths.js';
import type { OldPage } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { textIn, type Fields } from '../values.js';
import { fenced, lineBefore } from './fence.js';

/** One use of a tag that Liquid itself does not have. */
export interface TagUse {
  readonly page: OldPage;
  /** What follows the tag's name. */
  readonly text: string;
  readonly args: Map<string | number, Argument>;
}

export interface Dialect {
  /** The folder of the includes. */
  readonly includes: string;
  readonly tags: Record<string, (use: TagUse) => string>;
  readonly filters: Record<string, (value: unknown) => unknown>;
}

const ARGUMENT = /(?:([\w-]+)\s*[=:](?!\/\/)\s*)?(?:"((?:[^"\\]|\\[^])*)"|'((?:[^'\\]|\\[^])*)'|([^\s,]+))/g;
const TAG_NAME = /\{%-?\s*(\w+)/g;
const RAW_BLOCK = /\{%-?\s*raw\s*-?%\}([^]*?)\{%-?\s*endraw\s*-?%\}/;
/** A tag that is not closed must not swallow the next one. */
const ANY_TAG = new RegExp(String.raw`${RAW_BLOCK.source}|\{%(?:(?!\{%)[^])*?%\}|\{\{(?:(?!\{%)[^])*?\}\}`, 'g');
/** The start or end of a block whose content readers may never have seen. */
const HIDING_TAG = /^\{%-?\s*(end)?(comment|if|unless|case|capture)\b/;
/** Liquid's tags that would read files. */
const INCLUDES = ['include', 'include_cached', 'include_relative', 'render', 'layout'];
const INNER_TAG = /^(end\w+|else|elsif|when)$/;

/** Takes the tokens up to the tag's own end, if it has one. */
function takeBody(name: string, tokens: TopLevelToken[]): TopLevelToken[] | undefined {
  let depth = 1;
  const end = tokens.findIndex((token) => {
    if (TypeGuards.isTagToken(token)) depth += Number(token.name === name) - Number(token.name === `end${name}`);
    return depth === 0;
  });
  return end < 0 ? undefined : tokens.splice(0, end + 1).slice(0, -1);
}

/** For a text that Liquid cannot run: what is left without its tags, and without what they may have hidden. */
function withoutTags(text: string): string {
  const open: string[] = [];
  let result = '';
  let position = 0;
  for (const { 0: tag, 1: rawText = '', index } of text.matchAll(ANY_TAG)) {
    if (open.length === 0) result += text.slice(position, index) + rawText;
    position = index + tag.length;
    const [, end, name] = HIDING_TAG.exec(tag) ?? [];
    if (!name || (open.at(-1) === 'comment' && name !== 'comment')) continue;
    if (!end) open.push(name);
    else if (open.at(-1) === name) open.pop();
  }
  return open.length === 0 ? result + text.slice(position) : result;
}

/**
 * Writes out the Liquid in pages, from the site's data alone. Includes and the tags of plug-ins are not run, but become
 * shortcodes.
 */
export class LiquidBodies {
  readonly #liquid = new Liquid({
    templates: {},
    lenientIf: true,
    renderLimit: 5000,
    memoryLimit: 1e8,
    timezoneOffset: 0,
  });
  #page!: OldPage;

  constructor(
    private readonly context: ImportContext,
    private readonly dialect: Dialect,
  ) {
    for (const [name, filter] of Object.entries(dialect.filters)) this.#liquid.registerFilter(name, filter);
    for (const name of INCLUDES) this.#register(name);
  }

  /** `text` is the page's body unless another is given. */
  render(page: OldPage, scope: Fields, text = page.body): string {
    if (!/\{[{%]/.test(text)) return text;
    const { report } = this.context;
    this.#page = page;
    for (const [, name = ''] of text.matchAll(TAG_NAME))
      if (!Object.hasOwn(this.#liquid.tags, name) && !INNER_TAG.test(name)) this.#register(name);
    const run = (isStrict: boolean): string => {
      this.#liquid.options.strictFilters = isStrict;
      return String(this.#liquid.parseAndRenderSync(text, { ...scope }, { strictVariables: isStrict }));
    };
    if (/\{%-?\s*for\s+\w+\s+in\b/.test(text.replace(/\{%-?\s*raw[^]*?endraw/g, '')))
      report.toDo('A loop was written out as it stands today. Use a query if it must follow new content', page.source);
    try {
      return run(true);
    } catch {
      // A value or a filter may be missing, which Liquid passes over.
    }
    try {
      const result = run(false);
      report.toDo('Look for gaps where Liquid used a value or a filter that only the old generator had', page.source);
      return result;
    } catch (error) {
      report.toDo(
        `Rewrite the template tags and conditional text that were taken out: ${messageOf(error).replace(/, line:.*/s, '')}`,
        page.source,
      );
      return withoutTags(text);
    }
  }

  #register(name: string): void {
    const convert = (token: TagToken, scope: Context, body?: string): string => this.#convert(token, scope, body);
    this.#liquid.registerTag(
      name,
      class extends Tag {
        readonly #body: Template[] | undefined;

        constructor(token: TagToken, rest: TopLevelToken[], liquid: Liquid) {
          super(token, rest, liquid);
          const tokens = takeBody(name, rest);
          this.#body = tokens && liquid.parse(tokens.map((inner) => inner.getText()).join(''));
        }

        render(scope: Context): string {
          return convert(this.token, scope, this.#body && String(this.liquid.renderSync(this.#body, scope)));
        }
      },
    );
  }

  #argumentsIn(text: string, scope: Context): Map<string | number, Argument> {
    const args = new Map<string | number, Argument>();
    let position = 0;
    for (const [, key, double, single, bare = ''] of text.matchAll(ARGUMENT)) {
      const variable = /^[a-z_][\w.]*$/i.test(bare)
        ? bare.split('.').reduce((found: unknown, step) => (found as Fields | undefined)?.[step], scope.getAll())
        : undefined;
      const flag = bare === 'true' || bare === 'false' ? bare === 'true' : undefined;
      args.set(key ?? position++, (double ?? single)?.replace(/\\(["'])/g, '$1') ?? flag ?? textIn(variable) ?? bare);
    }
    return args;
  }

  #convert({ name, args: written, input, begin }: TagToken, scope: Context, body?: string): string {
    const page = this.#page;
    const { folder, shortcodes } = this.context;
    const text = String(this.#liquid.renderSync(this.#liquid.parse(written), scope)).trim();
    const args = this.#argumentsIn(text, scope);
    const first = String(args.get(0) ?? '');
    if (name === 'highlight' && body !== undefined) {
      if (page.path.endsWith('.html')) return `<pre><code>${xmlText(body.replace(/^\n/, ''))}</code></pre>`;
      return fenced(body, first, lineBefore(input, begin));
    }
    if (Object.hasOwn(this.dialect.tags, name)) return this.dialect.tags[name]?.({ page, text, args }) ?? '';
    if (!INCLUDES.includes(name)) return shortcodes.call(name, args, body, page.source);

    args.delete(0);
    const start = name === 'include_relative' ? page.source.replace(/[^/]*$/, '') : this.dialect.includes;
    const original = ['', '.liquid', '.html'].map((suffix) => start + first + suffix).find((file) => folder.has(file));
    // A piece of Markdown has no other way to be rendered as Markdown.
    const markdown = original && /\.(md|markdown)$/.test(original) ? folder.page(original)?.body : undefined;
    if (markdown !== undefined && !/\{[{%]/.test(markdown)) return markdown;
    return shortcodes.call(withoutSuffix(first), args, undefined, page.source, original);
  }
}
