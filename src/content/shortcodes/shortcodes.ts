import type { Source } from '../../errors/source.js';
import { RenderDependencies } from '../../files/render-dependencies.js';
import type { SiteFiles } from '../../files/site-files.js';
import { raw, type Markup } from '../../views/escaping/markup.js';
import type { Markdown } from '../markdown/markdown.js';
import { MaskedText } from '../markdown/masked-text.js';
import { ShortcodeBody, type ShortcodeInput } from './body.js';
import { callsIn } from './calls.js';
import { mayHaveTags } from './tags.js';

export interface LoneRun {
  readonly output?: Markup;
  readonly isComplete: boolean;
}

/** What shortcodes need of the templates. Each function records the files that it looks for. */
export interface ShortcodeTemplates {
  find(path: string, dependencies: RenderDependencies): Source | undefined;
  /** Whatever is not among `variables` is null, and makes the run incomplete. There is no output if it fails. */
  runAlone(template: Source, variables: Map<string, unknown>, dependencies: RenderDependencies): LoneRun;
}

export const templatePathOf = (name: string): string => `shortcodes/${name}.html`;

/** `$args` is a copy, since a template may change a map. */
export const variablesOf = ({ args, body, rawBody }: ShortcodeInput, entry: object | null): Map<string, unknown> =>
  new Map(Object.entries({ args: new Map(args), body, rawBody, entry }));

/** A site's shortcodes, for as long as none of the templates that they have read changes. */
export class Shortcodes {
  readonly #read = new RenderDependencies();
  readonly #found = new Map<string, Source | undefined>();

  constructor(private readonly templates: ShortcodeTemplates) {
    this.#read.startRecording(true);
  }

  get isCurrent(): boolean {
    return this.#read.checks.every((isUnchanged) => isUnchanged());
  }

  has(name: string): boolean {
    return this.#templateOf(name) !== undefined;
  }

  /** Undefined for trusted Markdown that calls no shortcode. */
  parse(text: Markup, markdown: Markdown): ShortcodeBody | undefined {
    if (!mayHaveTags(text.text)) return undefined;
    const masked = new MaskedText(text);
    const calls = callsIn(masked.text, markdown, (name) => this.has(name));
    return calls.length > 0 ? new ShortcodeBody(masked, calls, markdown) : undefined;
  }

  /**
   * For summaries and search, which belong to no request. A shortcode that needs one stands for its body, if it prints
   * that even so. Otherwise the body may be for members only.
   */
  renderAlone(body: ShortcodeBody, frontMatter: object): Markup {
    return body.render((input) => {
      const template = this.#templateOf(input.name) as Source;
      const variables = variablesOf(input, { ...frontMatter });
      const { output, isComplete } = this.templates.runAlone(template, variables, this.#read);
      if (isComplete) return output ?? input.body;
      return output?.text.includes(input.body.text) ? input.body : raw('');
    }) as Markup;
  }

  #templateOf(name: string): Source | undefined {
    if (!this.#found.has(name)) this.#found.set(name, this.templates.find(templatePathOf(name), this.#read));
    return this.#found.get(name);
  }
}

/** Gives another object after each edit of a template that a shortcode has read, or looked for in vain. */
export function followShortcodes(templates: ShortcodeTemplates, files: SiteFiles): () => Shortcodes {
  let last: Shortcodes | undefined;
  return files.untilChange(() => (last?.isCurrent ? last : (last = new Shortcodes(templates))));
}
