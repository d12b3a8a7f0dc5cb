import path from 'node:path';
import { withoutSuffix } from '../../../urls/paths.js';
import type { Locale } from '../../../locales/locale.js';
import { Messages } from '../../../locales/messages.js';
import type { Origin } from './namespace.js';
import type { ComponentSettings } from './settings.js';

/** A component's `messages`: its own catalog, then its namespace's, then outside libraries the site's. */
export class ComponentMessages {
  readonly #catalogs: Messages[] = [];

  constructor(settings: ComponentSettings, origin: Origin | undefined, locale: Locale) {
    if (origin) {
      const { file, root, web } = origin.namespace;
      for (const folder of new Set([origin.root, web?.webInf ?? origin.root]))
        this.#catalogs.push(new Messages(folder, `${origin.stem}.properties`, locale, undefined, settings.timeZone));
      if (file)
        this.#catalogs.push(
          new Messages(
            root,
            `${withoutSuffix(path.basename(file.path))}.properties`,
            locale,
            undefined,
            settings.timeZone,
          ),
        );
    }
    if (!origin?.namespace.parent) this.#catalogs.push(settings.messagesFor(locale));
  }

  /** Null when no catalog has the key. */
  find(key: string, ...args: unknown[]): string | null {
    return this.#catalogs.reduce<string | null>((found, catalog) => found ?? catalog.get(key, ...args), null);
  }

  /** An error among the arguments stands for its message. */
  get(key: string, ...given: unknown[]): string {
    const plain = (one: unknown): unknown => (one instanceof Error ? one.message || one.name : one);
    const args = given.map((one) => (Array.isArray(one) ? one.map(plain) : plain(one)));
    return this.find(key, ...args) ?? `[${String(key).toUpperCase()}]`;
  }

  getMessage(key: string, fallback?: string | null): string | null {
    return fallback === undefined ? this.get(key) : (this.find(key) ?? fallback);
  }

  format(key: string, ...args: unknown[]): string {
    return this.get(key, ...args);
  }
}
