import type { default as createParser, MarkdownIt } from 'markdown-it';
import type * as CjkFriendly from 'markdown-it-cjk-friendly';
import { lazyPackage } from '../../lazy/lazy-package.js';
import type { LoadedExtension } from '../../modules/extension-group.js';
import { alerts } from './alerts.js';
import { bareUrls } from './bare-urls.js';
import { metered } from './budget.js';
import { footnotes } from './footnotes.js';
import { headingIds } from './heading-ids.js';
import { highlighting } from './highlight.js';
import { hideMoreMarker } from './more-marker.js';
import { shownShortcodes } from './shown-shortcodes.js';
import { taskLists } from './task-lists.js';
import { typographer } from './typographer.js';
import { isSafeUrl } from './untrusted-html.js';

/**
 * The default export of a `<markdown>` module. It may be async, and is called for each of the site's markdown-it
 * instances: one for trusted content and one for untrusted content.
 *
 * @example export default ((markdown) => markdown.set({ typographer: true })) satisfies MarkdownPlugin;
 */
export type MarkdownPlugin = (markdown: MarkdownIt) => unknown;

/** The built-in additions that a site turns on. */
export interface MarkdownOptions {
  readonly highlight?: boolean;
  readonly typographer?: boolean;
}

export interface Parsers {
  readonly trusted: MarkdownIt;
  readonly untrusted: MarkdownIt;
}

const markdownIt = lazyPackage<typeof createParser>('markdown-it');
const cjkFriendly = lazyPackage<typeof CjkFriendly>('markdown-it-cjk-friendly');

/** Holds what a site's plug-ins may change or turn off. */
function baseParser(isTrusted: boolean): MarkdownIt {
  return markdownIt()({ html: isTrusted }).use(cjkFriendly().default).use(bareUrls);
}

/** Comes after the site's plug-ins, so that it yields to their syntax, meters their rules and overrides their unsafe settings. */
function finish(parser: MarkdownIt, isTrusted: boolean, options: MarkdownOptions): MarkdownIt {
  if (!isTrusted) {
    const validateLink = parser.validateLink.bind(parser);
    parser.set({ html: false }).use(hideMoreMarker).validateLink = (url) => isSafeUrl(url) && validateLink(url);
  }
  if (isTrusted) parser.use(shownShortcodes);
  parser.use(footnotes).use(taskLists).use(alerts);
  headingIds(parser, isTrusted ? '' : 'user-content-');
  if (options.typographer) parser.use(typographer);
  if (options.highlight)
    highlighting(parser, isTrusted ? { block: 100_000, text: Infinity } : { block: 2_000, text: 10_000 });
  return parser.use(metered);
}

export function defaultParsers(options: MarkdownOptions = {}): Parsers {
  return { trusted: finish(baseParser(true), true, options), untrusted: finish(baseParser(false), false, options) };
}

export async function parsersWith(plugins: readonly LoadedExtension[], options: MarkdownOptions): Promise<Parsers> {
  const [trusted, untrusted] = [baseParser(true), baseParser(false)];
  for (const { module, exports } of plugins) {
    for (const parser of [trusted, untrusted]) await module.callDefault(exports, parser, '(markdown) => { … }');
  }
  return { trusted: finish(trusted, true, options), untrusted: finish(untrusted, false, options) };
}
