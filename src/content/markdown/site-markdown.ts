import { ExtensionGroup } from '../../modules/extension-group.js';
import { ExtensionModule, type ModuleSettings } from '../../modules/extension-module.js';
import type { RenderDependencies } from '../../files/render-dependencies.js';
import { isTrue, type XmlElement } from '../../xml/xml-element.js';
import type { Shortcodes } from '../shortcodes/shortcodes.js';
import { Markdown } from './markdown.js';
import { defaultParsers, parsersWith } from './parsers.js';

/** What a site's `<markdown>` elements ask for: its own plug-ins, and the built-in highlighter. */
interface MarkdownSettings {
  readonly modules: readonly ExtensionModule[];
  readonly highlight: boolean;
}

export function markdownSettingsIn(config: XmlElement, settings: ModuleSettings): MarkdownSettings {
  const elements = config.getChildren('markdown');
  return {
    modules: elements
      .filter((element) => element.attribute('module'))
      .map((element) => new ExtensionModule(element, 'markdown-plugin', settings)),
    highlight: elements.some((element) => isTrue(element.attribute('highlight'))),
  };
}

/** One site's Markdown, as its `<markdown>` elements configure it. Constructing it runs no site code. */
export class SiteMarkdown {
  /** Undefined on a site without plug-ins. */
  readonly plugins: ExtensionGroup<Markdown> | undefined;
  /** Gives the site's shortcodes as they are now. Set once the site has its templates. */
  shortcodes: (() => Shortcodes) | undefined;
  #default: Markdown | undefined;
  readonly #highlight: boolean;

  constructor({ modules, highlight }: MarkdownSettings = { modules: [], highlight: false }) {
    this.#highlight = highlight;
    if (modules.length === 0) return;
    this.plugins = new ExtensionGroup(
      modules,
      async (loaded) => new Markdown(await parsersWith(loaded, highlight), true),
    );
  }

  /** A different object after each edit of a plug-in. Throws while a plug-in is broken. */
  get current(): Markdown {
    return this.plugins?.value ?? (this.#default ??= new Markdown(defaultParsers(this.#highlight), false));
  }

  /** Call for a page that may print Markdown, so that its cached copy is dropped when a plug-in or shortcode changes. */
  addTo(dependencies: RenderDependencies | undefined): void {
    if (!dependencies?.isRecording) return;
    this.plugins?.addTo(dependencies);
    const shortcodes = this.shortcodes?.();
    dependencies.dependOn(() => this.shortcodes?.() === shortcodes);
  }
}
