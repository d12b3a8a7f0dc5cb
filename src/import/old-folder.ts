import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { parse, parseDocument, stringify } from 'yaml';
import { readJson, readYaml } from '../content/entries/data-formats.js';
import { Document } from '../content/entries/document.js';
import { readToml } from '../content/entries/toml.js';
import { writtenValueOf } from '../content/writing/stored-text.js';
import { SiteError } from '../errors/site-error.js';
import { positionOf, type Source } from '../errors/source.js';
import { decodeAs, decodeFile, markedEncoding } from '../files/decode.js';
import { isWithin } from '../urls/paths.js';
import type { OldPage } from './old-site.js';
import type { Report } from './report.js';
import type { Fields } from './values.js';

const NEVER_READ = new Set(['.git', 'node_modules']);
const YAML_FRONT_MATTER = /(?<=^---[ \t]*\n)[^]*?\n(?=---)/;
/** Hugo's `cascade` and Zola's `draft` reach every page of a section. */
const HIDING_KEY = /^\W*(cascade\b|draft\s*=\s*true)/im;

type ReadPage = Pick<OldPage, 'source' | 'document' | 'fields' | 'body'>;

const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Pagewright refuses a key that is given twice. The other generators took its last value. */
function withoutRepeatedKeys(yaml: string): string {
  const { errors } = parseDocument(yaml);
  const onlyRepeats = errors.length > 0 && errors.every(({ code }) => code === 'DUPLICATE_KEY');
  return onlyRepeats ? stringify(parse(yaml, { uniqueKeys: false })) : yaml;
}

/** `path` decides how the text is read, and errors have `name`. */
export const documentOf = (path: string, text: string, name = path): Document =>
  new Document(path, { source: { name, text }, lastModified: new Date(0) }, true);

/** The old site's files, which are only ever read. No setting and no link leads out of the folder. */
export class OldFolder {
  /** Sorted, with slashes. */
  readonly files: string[] = [];
  /** The files whose text or settings went into the new site. */
  readonly used = new Set<string>();
  readonly #all: Set<string>;

  constructor(
    readonly root: string,
    private readonly report: Report,
  ) {
    this.#list('', [root]);
    this.#all = new Set(this.files.sort());
  }

  has(file: string): boolean {
    return this.#all.has(file);
  }

  /** The paths of the files below a prefix, without it. */
  under(prefix: string): string[] {
    return this.files.filter((file) => file.startsWith(prefix)).map((file) => file.slice(prefix.length));
  }

  bytes(file: string): Buffer {
    return readFileSync(path.join(this.root, file));
  }

  text(file: string): string {
    const { source, error } = decodeFile(this.bytes(file), file);
    // The usual hint names config.xml, which the old site does not have.
    if (error)
      throw new SiteError(error.code, 'the file is not UTF-8', { place: error.place, hint: 'Save it as UTF-8.' });
    return withLineFeeds(source.text);
  }

  /** The text of the first bytes, even if `text` would refuse the file. Only its ASCII can be trusted. */
  peek(file: string, length?: number): string {
    const bytes = this.bytes(file).subarray(0, length);
    return withLineFeeds(decodeAs(bytes, markedEncoding(bytes)).replaceAll('\0', ''));
  }

  source(file: string): Source {
    return { name: file, text: this.text(file) };
  }

  /** Throws with the place of a mistake, since a setting that is missed could publish what was hidden. */
  data(file: string): unknown {
    const source = this.source(file);
    this.used.add(file);
    if (file.endsWith('.toml')) return readToml(source, 'invalid-data', true);
    return file.endsWith('.json')
      ? readJson(source, true)
      : readYaml({ name: file, text: withoutRepeatedKeys(source.text) }, 'invalid-data', true);
  }

  /**
   * Undefined for a page that cannot be read. It stays behind, since it may say that it is a draft. Throws for such a
   * section if it may say that of the pages below it.
   */
  page(file: string, text = (): string => this.text(file)): ReadPage | undefined {
    const read = (): ReadPage => {
      const document = documentOf(
        /\.html?$/.test(file) ? 'page.html' : 'page.md',
        text().replace(YAML_FRONT_MATTER, withoutRepeatedKeys),
        file,
      );
      const fields = { ...(writtenValueOf(document) as Fields) };
      // `writtenValueOf` puts the text where a key of that name would be.
      delete fields.body;
      if (Object.hasOwn(document.fields, 'body')) fields.old_body = document.fields.body;
      this.used.add(file);
      return { source: file, document, fields, body: document.body };
    };
    const mayHideOthers = /(^|\/)_index\.[^/]+$/.test(file) && HIDING_KEY.test(this.peek(file));
    return mayHideOthers ? read() : this.unlessBroken(file, read);
  }

  unlessBroken<T>(file: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SiteError)) throw error;
      const cause = error.message.replace(/ at line \d+[^]*|\n[^]*/, '');
      this.report.notMoved(
        `Files to mend and import again, since ${cause}`,
        file,
        error.place && positionOf(error.place).line,
      );
      return undefined;
    }
  }

  /** `trail` has the real paths of the folder and those above it, so that a link to one of them is no loop. */
  #list(prefix: string, trail: string[]): void {
    for (const name of readdirSync(path.join(this.root, prefix)).filter((name) => !NEVER_READ.has(name))) {
      const file = path.join(this.root, prefix, name);
      const real = existsSync(file) ? realpathSync(file) : undefined;
      if (!real || !isWithin(this.root, real) || trail.includes(real)) {
        this.report.notMoved('Symbolic links that lead out of the site, nowhere or in a circle', prefix + name);
        continue;
      }
      const stats = statSync(real);
      if (stats.isDirectory()) this.#list(`${prefix}${name}/`, [...trail, real]);
      else if (stats.isFile()) this.files.push(prefix + name);
    }
  }
}
