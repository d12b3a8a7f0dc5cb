import { posix } from 'node:path';
import picomatch from 'picomatch';
import type { ImportContext } from '../context.js';
import { ancestorsOf, asPrefix } from '../paths.js';
import { fieldsIn, listIn, merged, textIn, textsIn, type Fields } from '../values.js';

const ALWAYS_EXCLUDED = [
  'gemfiles',
  'Gemfile',
  'Gemfile.lock',
  'vendor/bundle/',
  'vendor/cache/',
  'vendor/gems/',
  'vendor/ruby/',
];
const SPECIAL = /^[._#~]|~$/;

/** A file that Jekyll reads. */
export interface SourceFile {
  readonly source: string;
  /** From the site's source folder, or from `collections_dir` if it is in a collection. */
  readonly name: string;
  /** `posts` also for a draft. */
  readonly collection?: string;
  /** From the collection's folder, if it is in one. */
  readonly path: string;
  readonly isDraft?: boolean;
  /** The folders above `_posts`. */
  readonly categories?: string[];
}

export const collectionsOf = ({ collections }: Fields): Fields =>
  Array.isArray(collections)
    ? Object.fromEntries(textsIn(collections).map((name) => [name, {}]))
    : fieldsIn(collections);

/** As a glob, in which `*` also matches slashes, or as the start of a path. */
function matcherFor(patterns: string[]): (path: string) => boolean {
  const plain = patterns.map((pattern) => pattern.replace(/^\.?\//, '')).filter(Boolean);
  const matches = picomatch(plain, { bash: true, dot: true });
  return (path) =>
    plain.some((pattern) => path.startsWith(pattern)) ||
    [...ancestorsOf(path), path].some((part) => matches(part.replace(/\/$/, '')));
}

export function sourceFiles({ folder, report }: ImportContext, settings: Fields): SourceFile[] {
  const root = asPrefix(textIn(settings.source) ?? '');
  const collections = asPrefix(textIn(settings.collections_dir) ?? '');
  const labels = Object.keys(collectionsOf(settings));
  const included = textsIn(settings.include ?? '.htaccess')
    .map((name) => name.replace(/^\.?\/|\/$/g, ''))
    .filter(Boolean);
  const isIncluded = picomatch(included, { dot: true });
  const isExcluded = matcherFor([
    ...ALWAYS_EXCLUDED,
    ...textsIn(settings.exclude),
    asPrefix(textIn(settings.destination) ?? '_site'),
  ]);
  const isSpecial = (path: string): boolean =>
    !isIncluded(path) && path.split('/').some((part) => SPECIAL.test(part) && !isIncluded(part));
  return folder.under(root).flatMap((name): SourceFile | [] => {
    const source = root + name;
    const inner = name.startsWith(collections) ? name.slice(collections.length) : '';
    const [, above = '', kind, post] = /^(.*?)(?<![^/])_(posts|drafts)\/(.*)$/s.exec(inner) ?? [];
    const label = labels.find((known) => inner.startsWith(`_${known}/`));
    const path = post ?? (label ? inner.slice(label.length + 2) : name);
    if (post ? isSpecial(above + posix.basename(post)) : isSpecial(path)) return [];
    if (isExcluded(name) && !isIncluded(name)) {
      report.excluded(source);
      return [];
    }
    if (!post) return { source, name: label ? inner : name, path, collection: label };
    return {
      source,
      name: inner,
      path,
      collection: 'posts',
      isDraft: kind === 'drafts',
      categories: above.split('/').filter(Boolean),
    };
  });
}

/** The `defaults` that apply to a file. A longer path wins, and then a scope with a type. */
export function defaultsFor({ name, collection = 'pages', isDraft }: SourceFile, settings: Fields): Fields {
  const collections = asPrefix(textIn(settings.collections_dir) ?? '');
  /** A scope may name `collections_dir` or leave it out. */
  const pathOf = (prefix: string): string =>
    prefix.slice(prefix !== collections && prefix.startsWith(collections) ? collections.length : 0, -1);
  return listIn(settings.defaults)
    .map(fieldsIn)
    .map(({ scope, values }) => ({
      path: pathOf(asPrefix(textIn(fieldsIn(scope).path) ?? '')),
      type: textIn(fieldsIn(scope).type)?.replace(/^(post|page|draft)$/, '$1s'),
      values,
    }))
    .filter(({ type }) => !type || type === (isDraft ? 'drafts' : collection))
    .filter(({ path }) => (path.includes('*') ? picomatch.isMatch(name, [path, `${path}/**`]) : name.startsWith(path)))
    .sort((a, b) => a.path.length - b.path.length || Number(Boolean(a.type)) - Number(Boolean(b.type)))
    .map(({ values }) => fieldsIn(values))
    .reduce(merged, {});
}
