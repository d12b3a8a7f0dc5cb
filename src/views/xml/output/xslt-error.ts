import { unescape } from 'node:querystring';
import type { SiteFile } from '../../../files/site-file.js';
import { SiteError } from '../../../errors/site-error.js';
import { placeAt } from '../../../errors/source.js';
import type { StylesheetFiles } from './stylesheet-files.js';
import type { Failure } from './xslt-thread.js';

/** Saxon's compiler is itself a stylesheet: an error's line number is the compiler's, and the site's is in the message. */
const PLACE_IN_WORDS = / (?:on|at) line (\d+) (?:in|of) ([^\s{]*[^\s{:])/;

/** What Saxon reported, placed in one of the stylesheet's `modules`. */
export function errorOf(
  code: 'xslt-invalid' | 'xslt-failed',
  failure: Failure,
  modules: ReadonlyMap<string, SiteFile | undefined>,
  files: StylesheetFiles,
): SiteError {
  const inWords = code === 'xslt-invalid' ? PLACE_IN_WORDS.exec(`${failure.detail} ${failure.message}`) : undefined;
  const [, line, module] = code === 'xslt-invalid' ? (inWords ?? []) : ['', failure.line, failure.module];
  const [main] = modules.keys();
  const written = String(module);
  const named = [...modules].map(([uri, file]) => ({ uri: unescape(uri), file }));
  const exact = URL.canParse(written, main) ? unescape(new URL(written, main).href) : undefined;
  const file = (
    named.find(({ uri }) => uri === exact) ?? named.find(({ uri }) => uri.endsWith(`/${unescape(written)}`))
  )?.file;
  const cause = files.withoutDiskPaths(failure.message.replace(inWords?.[0] ?? '', '')).replaceAll('Q{}', '');
  const xsltCode = failure.code.replace(/^Q\{.*\}/, '');
  return new SiteError(code, xsltCode ? `${xsltCode}: ${cause}` : cause, {
    place: file && placeAt(file.source(), Number(line) || 1),
  });
}
