import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { OldFolder } from '../old-folder.js';
import type { ImportContext } from '../context.js';
import { asPrefix, rooted } from '../paths.js';
import { fieldsIn, textIn, textsIn, type Fields } from '../values.js';
import { COMPUTED, literalOf, scriptNodesIn } from './literals.js';

export const settingsFileOf = (folder: OldFolder): string | undefined =>
  ['.eleventy.js', 'eleventy.config.js', 'eleventy.config.mjs', 'eleventy.config.cjs'].find((file) => folder.has(file));

export const isEleventy = (folder: OldFolder): boolean =>
  settingsFileOf(folder) !== undefined ||
  (folder.has('package.json') && folder.text('package.json').includes('"@11ty/eleventy"'));

/** What Eleventy's configuration says in plain values. */
export class EleventySettings {
  readonly script: string;
  readonly input: string;
  readonly includes: string;
  readonly data: string;
  readonly isIgnored: (file: string) => boolean;
  readonly #file: string;
  readonly #objects: Fields[];
  /** The arguments of each call, by the method's name. */
  readonly #calls: [string, unknown[]][];

  constructor(private readonly context: ImportContext) {
    const { folder } = context;
    this.#file = settingsFileOf(folder) ?? '';
    this.script = this.#file && folder.text(this.#file);
    const nodes = scriptNodesIn({ name: this.#file, text: this.script });
    this.#objects = nodes.filter(({ type }) => type === 'ObjectExpression').map((node) => fieldsIn(literalOf(node)));
    this.#calls = nodes
      .filter((node) => node.type === 'CallExpression')
      .map(({ callee, arguments: args }) => [this.script.slice(callee.start, callee.end), args.map(literalOf)]);
    const folders = fieldsIn(this.valueOf('dir'));
    const folderSetting = (key: string, method: string): string | undefined =>
      textIn(this.#callsOf(method)[0]?.[0] ?? folders[key]);
    const inScripts = folder.has('package.json')
      ? /eleventy[^"]*--input[= ]([\w./-]+)/.exec(folder.text('package.json'))?.[1]
      : undefined;
    this.input = asPrefix(folderSetting('input', 'setInputDirectory') ?? inScripts ?? '');
    this.includes = asPrefix(this.input, folderSetting('includes', 'setIncludesDirectory') ?? '_includes');
    this.data = asPrefix(this.input, folderSetting('data', 'setDataDirectory') ?? '_data');
    const layouts = asPrefix(this.input, folderSetting('layouts', 'setLayoutsDirectory') ?? '_includes');
    const output = asPrefix(folderSetting('output', 'setOutputDirectory') ?? '_site');
    const listed = ['.gitignore', '.eleventyignore', `${this.input}.eleventyignore`]
      .filter((file) => folder.has(file))
      .flatMap((file) =>
        (folder.text(file).match(/^[^#!\s].*/gm) ?? []).map((line) => posix.join(posix.dirname(file), line.trim())),
      );
    const ignored = [
      ...listed,
      ...this.#callsOf('ignores.add').flatMap(textsIn),
      this.includes,
      this.data,
      layouts,
      output,
    ]
      .map((glob) => asPrefix(glob).slice(0, -1))
      .filter((glob) => glob !== '' && `${glob}/` !== this.input);
    this.isIgnored = picomatch(
      ignored.flatMap((glob) => [glob, `${glob}/**`]),
      { dot: true },
    );
  }

  /** Of the last object that has the key. */
  valueOf(key: string): unknown {
    return this.#objects.findLast((object) => key in object)?.[key];
  }

  /** The source of each file that is passed through, by its address. */
  get copies(): Map<string, string> {
    const { folder, report } = this.context;
    const copies = new Map<string, string>();
    for (const [wanted] of this.#callsOf('addPassthroughCopy')) {
      const pairs: [string, unknown][] =
        typeof wanted === 'string' ? [[wanted, undefined]] : Object.entries(fieldsIn(wanted));
      if (wanted === COMPUTED)
        report.toDo('Copy into static/ the files that a script chose to pass through', this.#file);
      for (const [from, to] of pairs) {
        const glob = asPrefix(from).slice(0, -1);
        const matches = picomatch([glob || '**', `${glob}/**`], { dot: true });
        for (const file of folder.files.filter((name) => matches(name))) {
          const rest = file.startsWith(glob) ? file.slice(glob.length) : posix.basename(file);
          const own = file.startsWith(this.input) ? file.slice(this.input.length) : file;
          const address = typeof to === 'string' ? rooted(to, rest) : rooted(own);
          copies.set(address.endsWith('/') ? address + posix.basename(file) : address, file);
        }
      }
    }
    return copies;
  }

  #callsOf(method: string): unknown[][] {
    return this.#calls.filter(([callee]) => callee.endsWith(`.${method}`)).map(([, args]) => args);
  }
}
