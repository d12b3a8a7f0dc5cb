import { SiteError } from '../errors/site-error.js';
import { PathPattern } from '../urls/path-pattern.js';
import { suffixOf } from '../urls/paths.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';

/** Other tools' ways to write a pattern, which would match nothing here, each with how to mend it. */
const MISTAKES: [mistake: RegExp, cause: string, mend: (written: string) => string][] = [
  [/^https?:\/\//i, 'is a URL', (written) => written.replace(/^https?:\/\/[^/]*/i, '') || '/*'],
  [/[,;|\s]\s*\//, 'lists several paths, which need an element each', (written) => written.split(/[,;|\s]/)[0] ?? ''],
  [
    /^\^|\$$|\(\.[*+]\)|\w\/\.[*+]$/,
    'is a regular expression',
    (written) => written.replace(/^\^|\$$|\\/g, '').replace(/\(?\.[*+]\)?/g, '*'),
  ],
  [
    /\/(?::\w+|\{[^/]*\}|\[[^/]*\])(?=[/.*]|$)/,
    'has a parameter',
    (written) => written.replace(/\/(?::\w+\*?|\{[^/]*\}|\[[^/]*\])/g, '/*'),
  ],
  [/\/\*(?:rest|path|splat|all|any)$/, 'names its *, as only a route does', (written) => written.replace(/\w+$/, '')],
  [/\?/, 'has a ?, but only the path is matched', (written) => written.replace(/\?.*/, '')],
  [/(?:^|\/)\.\.?\//, 'has a . or .. segment', (written) => new URL(written, 'http://site').pathname],
];

function refuseMistakes(guard: XmlElement, written: string): void {
  const [, cause, mend] = MISTAKES.find(([mistake]) => mistake.test(written)) ?? [];
  if (!mend) return;
  throw new SiteError('invalid-guard', `<${guard.name}> would guard nothing: "${written}" ${cause}`, {
    place: placeOf(guard, 'path'),
    hint: `Write path="${mend(written)}". A * stands for any characters, slashes too.`,
  });
}

/** All that a guard's `path` may mean, since to guard too little leaks and nobody notices. */
export function guardPatternsOf(guard: XmlElement, basePath: string): PathPattern[] {
  const written = (guard.attribute('path') ?? '*').trim();
  refuseMistakes(guard, written);
  const { text } = new PathPattern(written);
  const base = decodeURI(basePath);
  const hasBase = base !== '' && new PathPattern(`${base}/*`).matches(`${text}/`);
  const texts = (hasBase ? [text, text.slice(base.length).replace(/^\/?$/, '/*')] : [text]).flatMap((path) => {
    // An action on `/` is usually there to fill or redirect the home page.
    const isFolder = (path !== '/' || guard.name === 'protect') && !path.endsWith('*') && !suffixOf(path);
    // In a glob, `/**/` also stands for no folder at all.
    return [path, path.replaceAll('/**/', '/'), ...(isFolder ? [`${path}/*`] : [])];
  });
  return [...new Set(texts)].map((path) => new PathPattern(path));
}
