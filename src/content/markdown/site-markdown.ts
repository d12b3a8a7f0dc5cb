import { ExtensionGroup } from '../../modules/extension-group.js';
import { ExtensionModule, type ModuleSettings } from '../../modules/extension-module.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import { isTrue, type XmlElement } from '../../xml/xml-element.js';
import type { Shortcodes } from '../shortcodes/shortcodes.js';
import { Markdown } from './markdown.js';
import { defaultParsers, parsersWith, type MarkdownOptions } from './parsers.js';

/** What a site's `<markdown>` elements ask for: its own plug-ins, and the built-in ones. */
interface MarkdownSettings extends MarkdownOptions {
  readonly modules: readonly ExtensionModule[];
}

export function markdownSettingsIn(config: XmlElement, settings: ModuleSettings): MarkdownSettings {
  const elements = config.getChildren('markdown');
  return {
    modules: elements
      .filter((element) => element.attribute('module'))
      .map((element) => new ExtensionModule(element, 'markdown-plugin', settings)),
    highlight: elements.some((element) => isTrue(element.attribute('highlight'))),
    typographer: elements.some((element) => isTrue(element.attribute('typographer'))),
  };
}

/** One site's Markdown, as its `<markdown>` elements configure it. Constructing it runs no site code. */
export class SiteMarkdown {
  /** Undefined on a site without plug-ins. */
  readonly plugins: ExtensionGroup<Markdown> | undefined;
  /** Gives the site's shortcodes as they are now. Set once the site has its templates. */
  shortcodes: (() => Shortcodes) | undefined;
  #default: Markdown | undefined;
  readonly #options: MarkdownOptions;

  constructor({ modules, ...options }: MarkdownSettings = { modules: [] }) {
    this.#options = options;
    if (modules.length === 0) return;
    this.plugins = new ExtensionGroup(
      modules,
      async (loaded) => new Markdown(await parsersWith(loaded, options), true),
    );
  }

  /** A different object after each edit of a plug-in. Throws while a plug-in is broken. */
  get current(): Markdown {
    return this.plugins?.value ?? (this.#default ??= new Markdown(defaultParsers(this.#options), false));
  }

  /** Call for a page that may print Markdown, so that its cached copy is dropped when a plug-in or shortcode changes. */
  addTo(dependencies: RenderDependencies | undefined): void {
    if (!dependencies?.isRecording) return;
    this.plugins?.addTo(dependencies);
    const shortcodes = this.shortcodes?.();
    dependencies.dependOn(() => this.shortcodes?.() === shortcodes);
  }
}
