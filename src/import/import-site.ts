import {
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { messageOf, SiteError } from '../errors/site-error.js';
import { isWithin } from '../urls/paths.js';
import { SiteShortcodes } from './bodies/site-shortcodes.js';
import { eleventy } from './eleventy/site.js';
import { hugo } from './hugo/site.js';
import { jekyll } from './jekyll/site.js';
import { OldFolder } from './old-folder.js';
import { shownPagesOf, type OldSite } from './old-site.js';
import type { ImportContext } from './context.js';
import { Report } from './report.js';
import { newSiteFrom } from './writing/new-site.js';
import type { NewFiles } from './writing/new-files.js';
import { zola } from './zola/site.js';

interface Generator {
  readonly name: string;
  recognises(folder: OldFolder): boolean;
  read(context: ImportContext): OldSite;
}

/** Zola comes before Hugo, since both may have a config.toml. */
const GENERATORS: Generator[] = [zola, hugo, eleventy, jekyll];

export const REPORT_FILE = 'IMPORT.md';

export interface Imported {
  readonly generator: string;
  readonly starter: string;
  readonly pages: number;
  readonly files: number;
  readonly report: Report;
}

/** With symbolic links followed, also for a folder that is not there yet. */
const resolvedPathOf = (folder: string): string =>
  existsSync(folder) ? realpathSync(folder) : path.join(resolvedPathOf(path.dirname(folder)), path.basename(folder));

function checkFolders(from: string, to: string): void {
  if (!existsSync(from) || !statSync(from).isDirectory()) throw new SiteError('not-a-site', `${from} is not a folder`);
  if (isWithin(from, to))
    throw new SiteError('folder-in-use', `${to} is inside the old site, which is never changed`, {
      hint: 'Name a folder beside it.',
    });
  if (existsSync(to) && (!statSync(to).isDirectory() || readdirSync(to).some((name) => name !== '.git')))
    throw new SiteError('folder-in-use', `${to} is not empty`, { hint: 'Name a new or empty folder.' });
}

/** All or nothing, so that the command can be run again. */
function write(files: NewFiles, from: string, to: string): void {
  try {
    for (const [name, content] of files) {
      const file = path.join(to, name);
      mkdirSync(path.dirname(file), { recursive: true });
      if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(file, content, { flag: 'wx' });
      else copyFileSync(path.join(from, content.copyOf), file, constants.COPYFILE_EXCL);
    }
  } catch (error) {
    for (const top of new Set([...files.keys()].map((name) => name.replace(/\/.*/s, ''))))
      rmSync(path.join(to, top), { recursive: true, force: true });
    throw new SiteError('cannot-write', `${to} cannot be written: ${messageOf(error)}`);
  }
}

function starterFor({ pages, taxonomies }: OldSite): string {
  const posts = pages.filter(({ fields }) => fields.date && !fields.weight);
  const isTagged = pages.some(({ fields }) => taxonomies.some(({ field }) => fields[field]));
  if (pages.filter(({ fields }) => fields.weight ?? fields.nav_order).length > posts.length) return 'docs';
  return isTagged || posts.length * 3 >= pages.filter(({ source }) => source).length ? 'blog' : 'docs';
}

/** Reads a site of Hugo, Jekyll, Eleventy or Zola, and writes it into an empty folder on top of a starter's files. */
export function importSite(
  oldFolder: string,
  newFolder: string,
  starterFiles: (starter: string) => NewFiles,
  chosenStarter?: string,
): Imported {
  const from = resolvedPathOf(path.resolve(oldFolder));
  const to = resolvedPathOf(path.resolve(newFolder));
  checkFolders(from, to);
  const report = new Report();
  const folder = new OldFolder(from, report);
  const generator = GENERATORS.find((known) => known.recognises(folder));
  if (!generator)
    throw new SiteError('not-a-site', `${oldFolder} holds no site of Hugo, Jekyll, Eleventy or Zola`, {
      hint: 'Name the folder that has its hugo.toml, config.toml, _config.yml or eleventy.config.js.',
    });
  const context = { folder, report, shortcodes: new SiteShortcodes(folder, report) };
  const site = generator.read(context);
  const starter = chosenStarter ?? starterFor(site);
  const files = newSiteFrom(site, starterFiles(starter), context);

  const copies = [...files.values()].flatMap((file) =>
    typeof file === 'object' && 'copyOf' in file ? file.copyOf : [],
  );
  const accountedFor = new Set([...folder.used, ...copies, ...report.leftOut]);
  for (const file of folder.files.filter((name) => !accountedFor.has(name)))
    report.notMoved('Layouts, styles, data and other files that were no pages', file);
  write(files.set(REPORT_FILE, report.markdown), from, to);
  const pages = shownPagesOf(site).filter(({ source }) => source);
  return { generator: generator.name, starter, pages: pages.length, files: copies.length, report };
}
