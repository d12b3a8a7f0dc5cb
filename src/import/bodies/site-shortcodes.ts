import type { Argument } from '../../content/shortcodes/tags.js';
import { templatePathOf } from '../../content/shortcodes/shortcodes.js';
import type { OldFolder } from '../old-folder.js';
import type { Report } from '../report.js';
import type { NewFiles } from '../writing/new-files.js';
import { PICTURE } from '../paths.js';

export type Arguments = ReadonlyMap<string | number, Argument>;

interface Uses {
  /** The old template, if it is in the old folder. */
  readonly original: string | undefined;
  readonly pages: Set<string>;
  readonly calls: Arguments[];
}

const LINK = /^(https?:\/\/|\/)\S*$/;
const WORDS = /^(title|caption|text|label|name|header|heading|summary|description|content|message)$/i;
/** Such a shortcode is there to keep its body from readers. */
const CONCEALING =
  /comment|hid(e|den)|private|secret|todo|draft|ignore|internal|crypt|protect|^(css|js|style|script)$/i;
/** A Hugo template that names its body only in order to drop it. */
const DROPS_BODY = /^\s*(\{\{-?\s*(\/\*[^]*?\*\/|if\s+\.Inner|end|\$\w+\s*:?=\s*\.Inner)\s*-?\}\}\s*)+$/;

const written = (value: Argument): string =>
  typeof value === 'string' ? `"${value.replace(/["\\]/g, '\\$&')}"` : String(value);

const referenceTo = (key: string | number): string =>
  typeof key === 'number' ? `$args.get(${key})` : /^[a-z]\w*$/i.test(key) ? `$args.${key}` : `$args.get("${key}")`;

/** Shows the arguments that real calls fill with a picture, a link or words, and then the body. */
function markupFor(name: string, calls: Arguments[]): string[] {
  const keys = [...new Set(calls.flatMap((args) => [...args.keys()]))];
  const holding = (pattern: RegExp): (string | number)[] =>
    keys.filter((key) => calls.some((args) => pattern.test(String(args.get(key) ?? ''))));
  const pictures = holding(PICTURE);
  const links = holding(LINK).filter((key) => !pictures.includes(key));
  const words = keys.filter(
    (key) => typeof key === 'string' && WORDS.test(key) && ![...pictures, ...links].includes(key),
  );
  const shown = (key: string | number, markup: (value: string) => string): string =>
    `#if(${referenceTo(key)})${markup(referenceTo(key))}#end`;
  const kind = name.replaceAll('/', '-');
  return [
    ...pictures.map((key) => shown(key, (value) => `<img class="${kind}" src="${value}" alt="$!args.alt">`)),
    ...words.map((key) => shown(key, (value) => `<span class="${kind}">${value}</span>`)),
    ...links.map((key) => shown(key, (value) => `<a class="${kind}" href="${value}">${value}</a>`)),
    '$body',
  ];
}

/** The old site's own shortcodes and includes: where they are called, and a template to start from for each. */
export class SiteShortcodes {
  readonly #uses = new Map<string, Uses>();

  constructor(
    private readonly folder: OldFolder,
    private readonly report: Report,
  ) {}

  /** Notes a call, and gives it in Pagewright's syntax. */
  call(wanted: string, args: Arguments, body: string | undefined, page: string, original?: string): string {
    const name = wanted.match(/[\p{L}\p{N}_][\p{L}\p{N}_-]*/gu)?.join('/') ?? 'include';
    this.note(name, args, page, original);
    const list = [...args]
      .map(([key, value]) => ` ${typeof key === 'string' ? `${key}=` : ''}${written(value)}`)
      .join('');
    return body === undefined ? `{{< ${name}${list} />}}` : `{{< ${name}${list} >}}${body}{{< /${name} >}}`;
  }

  note(name: string, args: Arguments, page: string, original?: string): void {
    const uses = this.#uses.get(name) ?? { original, pages: new Set(), calls: [] };
    this.#uses.set(name, uses);
    uses.pages.add(page);
    uses.calls.push(args);
  }

  addTemplatesTo(files: NewFiles): void {
    for (const [name, { original, pages, calls }] of this.#uses) {
      const file = `templates/${templatePathOf(name)}`;
      const isSupplied = files.has(file);
      if (isSupplied && !original) continue;
      const text = original && this.folder.unlessBroken(original, () => this.folder.text(original));
      const origin = original ?? 'a theme or a plug-in';
      if (!isSupplied && text && !/\{[{%#]|\]\]#/.test(text)) {
        files.set(file, `## From ${origin} of the old site.\n#[[${text.trim()}]]#\n`);
        this.folder.used.add(origin);
        continue;
      }
      const conceals = CONCEALING.test(name) || DROPS_BODY.test(text ?? '');
      const markup = conceals ? ['## It seems to hide its body, so nothing is shown.'] : markupFor(name, calls);
      if (!isSupplied)
        files.set(file, [`## A start. The original is ${origin} of the old site.`, ...markup, ''].join('\n'));
      for (const page of pages) this.report.toDo(`${isSupplied ? 'Compare' : 'Finish'} ${file}, after ${origin}`, page);
    }
  }
}
