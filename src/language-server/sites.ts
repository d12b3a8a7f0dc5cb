import { existsSync } from 'node:fs';
import path from 'node:path';
import pLimit from 'p-limit';
import { analyseSite, type SiteAnalysis } from '../check/check-site.js';
import { locateConfig } from '../config/config-location.js';
import { EditingSession } from '../files/editing-session.js';
import { SiteFiles } from '../files/site-files.js';

function* foldersAbove(file: string): Generator<string> {
  for (let folder = path.dirname(file); folder !== file; [file, folder] = [folder, path.dirname(folder)]) yield folder;
}

/** Other programs have a `config.xml` too. */
function hasConfiguration(folder: string): boolean {
  const files = new SiteFiles(folder, undefined);
  const { candidates } = locateConfig(folder);
  return candidates.some((name) => existsSync(name) && /<jpublish\b/.test(files.at(name)?.peek().text ?? ''));
}

/** Other frameworks have a `pages/` too, but no XML in it. */
function hasPages(folder: string): boolean {
  const pages = path.join(folder, 'pages');
  if (!existsSync(pages)) return false;
  return [...new SiteFiles(folder, undefined).folder(pages).entries.keys()].some((name) => name.endsWith('.xml'));
}

/** The folder of the site that a file belongs to: the nearest with a configuration, or else with page definitions. */
export function siteOf(file: string): string | undefined {
  const folders = [...foldersAbove(file)].filter((folder) => existsSync(folder));
  const found = folders.find(hasConfiguration) ?? folders.find(hasPages);
  return found && locateConfig(found).folder;
}

/** Runs `check` on sites as the editor has them, one run at a time, and keeps each result until something changes. */
export class Analyses {
  readonly #inTurn = pLimit(1);
  readonly #session = new EditingSession();
  readonly #current = new Map<string, Promise<SiteAnalysis>>();

  /** `unsaved` gives the text of each open file, by its real path. */
  constructor(private readonly unsaved: () => Map<string, string>) {}

  forget(): void {
    this.#current.clear();
  }

  noteSave(): void {
    this.#session.saves++;
  }

  of(site: string): Promise<SiteAnalysis> {
    const analysis = this.#current.get(site) ?? this.#run(site, this.unsaved());
    this.#current.set(site, analysis);
    return analysis;
  }

  /** With another text for one file; with none, as it is on the disk. */
  supposing(site: string, file: string, text: string | undefined): Promise<SiteAnalysis> {
    const texts = this.unsaved();
    if (texts.get(file) === text) return this.of(site);
    if (text === undefined) texts.delete(file);
    else texts.set(file, text);
    return this.#run(site, texts);
  }

  #run(site: string, texts: ReadonlyMap<string, string>): Promise<SiteAnalysis> {
    return this.#inTurn(() => this.#session.run(texts, () => analyseSite(site)));
  }
}
