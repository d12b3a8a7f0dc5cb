import { posix } from 'node:path';
import { folderOf } from '../../content/links/url-paths.js';
import { proseOf } from '../../content/markdown/prose.js';
import { shortcodeTagsIn, type Tag } from '../../content/shortcodes/tags.js';
import { fenced, lineBefore } from '../bodies/fence.js';
import type { OldPage } from '../old-site.js';
import type { ImportContext } from '../context.js';
import { asLink, rooted } from '../paths.js';
import { groupedBy, lowerCased, settingAt, textIn } from '../values.js';
import type { HugoSettings } from './settings.js';

const TAG = /\{\{[<%](?:\/\*[^]*?\*\/|(?:"(?:[^"\\]|\\[^])*"|`[^`]*`|[^"`])*?)[>%]\}\}/g;
const PAIR =
  /\{\{[<%]\s*(highlight|comment|[\w-]+\.inline)\b((?:(?![>%]\}\})[^])*)(?<!\/)[>%]\}\}([^]*?)\{\{[<%]\s*\/\s*\1\s*[>%]\}\}(?:[ \t]*\n)?/g;
/** A template that prints one of the site's settings, such as a version. These are often used in code. */
const ONLY_A_SETTING = /^\s*\{\{-?\s*(?:\$?\.Site|site)\.Params((?:\.\w+)+)\s*-?\}\}\s*$/;
const IN_LINK = /(\]\(\s*<?|\]:\s*|href=["'])$/;

type Read = (name: string, position: number) => string;

/** Hugo's embeds, as the addresses of what they show. */
const EMBEDS: Record<string, (arg: Read) => string> = {
  gist: (arg) => `https://gist.github.com/${arg('user', 0)}/${arg('id', 1)}`,
  instagram: (arg) => `https://www.instagram.com/p/${arg('id', 0)}/`,
  vimeo: (arg) => `https://vimeo.com/${arg('id', 0)}`,
  x: (arg) => `https://x.com/${arg('user', -1) || 'i'}/status/${arg('id', 1) || arg('id', 0)}`,
};

const keyOf = (path: string): string =>
  rooted(path)
    .toLowerCase()
    .replaceAll(' ', '-')
    .replace(/(\.[a-z]{2}(-\w+)?)?\.(md|markdown|html)$/, '')
    .replace(/\/(_?index)?$/, '');

/** Turns Hugo's built-in shortcodes into Markdown, and notes the site's own. */
export class HugoShortcodes {
  readonly #byPath: Map<string, OldPage[]>;

  constructor(
    private readonly context: ImportContext,
    private readonly settings: HugoSettings,
    pages: OldPage[],
  ) {
    const addressed = pages.filter(({ address }) => address !== undefined);
    // A name alone finds a page in any folder.
    this.#byPath = groupedBy(addressed, ({ path }) => [keyOf(path), posix.basename(keyOf(path))]);
  }

  convert(page: OldPage): string {
    const { report, shortcodes } = this.context;
    const text = page.body.replace(PAIR, (_whole, name: string, args: string, body: string, offset: number) => {
      if (name === 'highlight') return fenced(body, /[\w+#-]+/.exec(args)?.[0] ?? '', lineBefore(page.body, offset));
      if (name !== 'comment') report.toDo('Rewrite the inline shortcodes, which were taken out', page.source);
      return '';
    });
    let prose: string | undefined;
    return text.replace(TAG, (written, offset: number) => {
      const isInCode = (prose ??= proseOf(text))[offset] !== '{' && !page.path.endsWith('.html');
      // A tag that is only shown means the same here.
      if (written.startsWith('/*', 3)) return written;
      // Hugo needs no space between a quote and the next argument.
      const spaced = written.replace(
        /("(?:[^"\\]|\\[^])*"|`[^`]*`),?(?=([\w"`])?)/g,
        (_all, quoted: string, next?: string) => (next ? `${quoted} ` : quoted),
      );
      const [tag] = shortcodeTagsIn(spaced);
      if (!tag) return written;
      const original = this.#templateOf(tag.name);
      const plain =
        original && !/^(rel)?ref$/.test(tag.name)
          ? undefined
          : this.#builtIn(tag, page, text.slice(Math.max(0, offset - 20), offset));
      if (plain !== undefined) return plain;
      if (tag.kind === 'close') return spaced;
      const setting = original && ONLY_A_SETTING.exec(this.context.folder.peek(original))?.[1];
      const value = setting && textIn(this.settings.get(`params${setting.toLowerCase()}`, page.language));
      if (value) {
        report.toDo(`The shortcode ${tag.name} is now its value, ${value}`, page.source);
        return value;
      }
      shortcodes.note(tag.name, tag.args, page.source, original);
      if (isInCode && text.lastIndexOf('<!--', offset) <= text.lastIndexOf('-->', offset))
        report.toDo('Write out the shortcodes that stand in code, where they are now shown as text', page.source);
      return spaced;
    });
  }

  #templateOf(name: string): string | undefined {
    return ['', ...this.settings.themes]
      .flatMap((root) => ['shortcodes', '_shortcodes'].map((folder) => `${root}layouts/${folder}/${name}`))
      .flatMap((stem) => [`${stem}.html`, `${stem}.md`])
      .find((file) => this.context.folder.has(file));
  }

  #builtIn({ name, args, kind }: Tag, page: OldPage, before: string): string | undefined {
    const arg: Read = (key, position) => String(args.get(key) ?? args.get(position) ?? '');
    if (name === 'ref' || name === 'relref')
      return this.#link(arg('path', 0), arg('lang', -1), page, IN_LINK.test(before));
    if (name === 'param') {
      const key = arg('name', 0).toLowerCase();
      const own = lowerCased(page.fields);
      return (
        textIn(
          settingAt(own, key) ?? settingAt(own.params, key) ?? this.settings.get(`params.${key}`, page.language),
        ) ?? ''
      );
    }
    const service = name.replace(/_simple$/, '').replace(/^(tweet|twitter)$/, 'x');
    if (!Object.hasOwn(EMBEDS, service) || kind === 'close') return undefined;
    this.context.report.toDo('Embeds from X, Instagram, Vimeo and Gist are now links', page.source);
    return `<${EMBEDS[service]?.(arg)}>`;
  }

  #link(reference: string, language: string, page: OldPage, isInLink: boolean): string {
    const [, path = '', fragment = ''] = /^([^#]*)(.*)$/s.exec(reference) ?? [];
    if (path === '') return fragment;
    const folder = folderOf(page.path);
    const keys = path.startsWith('/')
      ? [keyOf(path)]
      : [keyOf(folder + path), keyOf(`${folder}../${path}`), keyOf(path), keyOf(path).slice(1)];
    const wanted = language === this.settings.defaultLanguage ? undefined : language || page.language;
    const found = keys.flatMap((key) => this.#byPath.get(key) ?? []);
    const target = found.find((other) => other.language === wanted) ?? found[0];
    if (!target?.address) {
      this.context.report.toDo('Mend the links whose ref or relref names no page', page.source);
      return asLink(path) + fragment;
    }
    // A link to the file follows the page if it moves.
    const byFile =
      isInLink && target.language === page.language && [page, target].every((one) => one.path.endsWith('.md'));
    return (byFile ? `@/${asLink(target.path)}` : asLink(target.address)) + fragment;
  }
}
