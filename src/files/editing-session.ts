import type { Stats } from 'node:fs';
import { SiteFile } from './site-file.js';

let current: EditingSession | undefined;

/** Undefined outside the language server. */
export const editingSession = (): EditingSession | undefined => current;

/** What lasts from one check to the next while a site is edited: unsaved texts, and the work that need not be redone. */
export class EditingSession {
  /** Counts the changes on the disk that the editor has told of. */
  saves = 0;
  #texts: ReadonlyMap<string, string> = new Map();
  readonly #files = new Map<string, SiteFile>();
  readonly #results = new Map<string, { inputs: readonly unknown[]; result: unknown }>();

  /** Files that are looked up during `work` have these texts, by real path. Only one work may run at a time. */
  async run<T>(texts: ReadonlyMap<string, string>, work: () => Promise<T>): Promise<T> {
    [current, this.#texts] = [this, texts];
    try {
      return await work();
    } finally {
      current = undefined;
    }
  }

  /** The same object as in the last check, with all that was derived from it, unless the file has changed. */
  file(path: string, name: string, stats: Stats): SiteFile {
    const [key, text] = [`${path}\0${name}`, this.#texts.get(path)];
    let file = this.#files.get(key);
    if (!file?.isStill(stats) || file.unsavedText !== text)
      this.#files.set(key, (file = new SiteFile(path, name, stats, undefined, text)));
    return file;
  }

  remember<T>(key: string, inputs: readonly unknown[], work: () => T): T {
    const known = this.#results.get(key);
    if (known?.inputs.length === inputs.length && inputs.every((input, index) => input === known.inputs[index]))
      return known.result as T;
    const result = work();
    this.#results.set(key, { inputs, result });
    return result;
  }
}

/** The result of slow work. An editing session keeps it for as long as `inputs` gives the same values. */
export function keptWhileEditing<T>(key: string, inputs: (saves: number) => readonly unknown[], work: () => T): T {
  return current ? current.remember(key, inputs(current.saves), work) : work();
}
