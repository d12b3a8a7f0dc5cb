// To render every entry's page would be slow, so the text of a site's views tells which might turn a visitor away.
import type { Exchange } from '../exchange/exchange.js';
import { filesIn, type FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';

const REFUSAL = /sendRedirect|sendError\((?!\s*404)|setStatus\(\s*40[13]|pageValidate/;
/** This usually means that there is no such entry, unless the file also looks at the visitor. */
const NOT_FOUND = /notFound\(|(sendError|setStatus)\(/;
/** The context path, with which links start, is the same for everyone. */
const VISITOR = /\$!?\{?(user|session|request(?!\.(getC|[cC])ontextPath\b))\b/;

interface ViewFile {
  /** What other files call it and its macros. */
  readonly names: string[];
  /** The directives that it calls, and their arguments. */
  readonly calls: string;
  readonly refuses: boolean;
}

/** Nulls are UTF-16's. */
export const asciiOf = (file: SiteFile): string => file.bytes().toString('latin1').replaceAll('\0', '');

/** Without folders, a language or a suffix. */
const stemOf = (path: string): string => path.replace(/^.*\//, '').replace(/(?<=.)[._].*/, '');

function readViewFile(file: SiteFile): ViewFile {
  const text = asciiOf(file);
  const macros = Array.from(text.matchAll(/#\{?macro\}?\s*\(\s*([\w-]+)/g), ([, name = '']) => name);
  return {
    names: [stemOf(file.name), ...macros],
    calls: text.match(/#\{?(?:parse|component)\}?\s*\([^,)]*|#[{@]?[\w-]+|jwcid=[^>]*/g)?.join(' ') ?? '',
    refuses: REFUSAL.test(text) || (NOT_FOUND.test(text) && VISITOR.test(text)),
  };
}

function viewFilesIn(root: FileRoot): ViewFile[] {
  try {
    return filesIn(root, /(?<!\.xml)$/).map(([, file]) => file.derive(readViewFile));
  } catch {
    // What cannot be read cannot be rendered either.
    return [];
  }
}

/** Tells whether a page's template, or what that calls, may refuse. Undefined if nothing in the roots does. */
export function refusalTestFor(roots: readonly FileRoot[]): ((exchange: Exchange) => boolean) | undefined {
  const files = roots.flatMap(viewFilesIn);
  const refusing = new Set(files.filter(({ refuses }) => refuses));
  // A set visits what is added while it is iterated.
  for (const { names } of refusing)
    for (const file of files)
      if (/\([^#]*\$/.test(file.calls) || names.some((name) => file.calls.includes(name))) refusing.add(file);
  if (refusing.size === 0) return undefined;
  const names = new Set([...refusing].flatMap((file) => file.names));
  return ({ route, pageState }) => route.match?.viewPage !== undefined || names.has(stemOf(pageState.templateName));
}
