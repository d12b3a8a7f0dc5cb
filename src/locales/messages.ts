import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { parseProperties, type Property } from '../java/properties.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { locate } from '../errors/site-error.js';
import { formatMessage } from '../java/formats/message-format.js';
import { memoize } from '../lazy/memoize.js';
import { Locale } from './locale.js';
import type { TimeZone } from '../java/formats/time-zones.js';

const readCatalog = (file: SiteFile): Map<string, Property> => parseProperties(file.source());

/** Built-in messages go by language and script, so that `zh-TW` and `zh-HK` both find `_zh_Hant`. */
const builtInLocale = memoize((tag) => {
  const { language, script } = new Intl.Locale(tag).maximize();
  return new Locale(tag, [`_${language}_${script}`, `_${language}`, '']);
});

/** Texts by key, from a `.properties` file and its localized siblings. Each key falls back on its own. */
export class Messages {
  readonly #root: FileRoot;
  readonly #path: string;
  readonly #locale: Locale;
  readonly #dependencies: RenderDependencies | undefined;
  readonly #timeZone: TimeZone;

  constructor(root: FileRoot, path: string, locale: Locale, dependencies?: RenderDependencies, timeZone?: TimeZone) {
    this.#root = root;
    this.#path = path;
    this.#locale = locale;
    this.#dependencies = dependencies;
    this.#timeZone = timeZone;
  }

  /** Null when no file has the key. The arguments may come as one list, as they do in Java. */
  get(key: string, ...args: unknown[]): string | null {
    const message = this.#root.inFirstLayer((layer) =>
      (layer === this.#root.own ? this.#locale : builtInLocale(this.#locale.tag)).first(this.#path, (path) =>
        layer.find(path, this.#dependencies)?.derive(readCatalog).get(String(key)),
      ),
    );
    if (!message) return null;
    if (args.length === 0) return message.value.replaceAll("''", "'");
    try {
      const [only] = args;
      return formatMessage(
        message.value,
        args.length === 1 && Array.isArray(only) ? only : args,
        this.#locale.tag,
        this.#timeZone,
      );
    } catch (error) {
      throw locate(error, message.place);
    }
  }
}

/** `$i18n`, which JPublish's I18n module fills with Spring's MessageSourceAccessor. */
export class MessageAccessor {
  readonly #messages: () => Messages;

  /** `messages` is asked each time, since an action may change the page's locale. */
  constructor(messages: () => Messages) {
    this.#messages = messages;
  }

  /** After the key come a list of arguments and a default text. Each may be left out. */
  getMessage(key: string, ...rest: unknown[]): string {
    const args = rest.find((value): value is unknown[] => Array.isArray(value)) ?? [];
    const fallback = rest.find((value) => typeof value === 'string');
    return (args.length > 0 ? this.#messages().get(key, args) : this.#messages().get(key)) ?? fallback ?? key;
  }
}
