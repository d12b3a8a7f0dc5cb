import { sourceIfReadable } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { exportedNames } from '../modules/compile-module.js';
import { missingDefaultExport } from '../modules/default-function.js';
import { SiteError, type SiteErrorDetails } from '../errors/site-error.js';

const MODULE_WORDS = ['import', 'export', 'exports'];
const RHINO_GLOBALS = ['importPackage', 'importClass', 'Packages'];

export const unportedScript = (code: string, details: SiteErrorDetails): SiteError =>
  new SiteError(code, 'this script is still to be ported', details);

/** JPublish ran JavaScript in Rhino, as a script with `context` and Java's packages as globals. */
export async function isRhinoScript(file: SiteFile): Promise<boolean> {
  if (!file.name.endsWith('.js')) return false;
  // A running server needs the tokenizer only after an action has failed to load.
  const { scriptTokens } = await import('../modules/script-tokens.js');
  const tokens = sourceIfReadable(file).flatMap(({ text }) => scriptTokens(text));
  const words = tokens.flatMap(({ kind, value }) => (kind === 'word' ? value : []));
  const usesContext = (word: string, next = ''): boolean =>
    word === 'context' && (next.startsWith('put') || next.startsWith('get'));
  return (
    !words.some((word) => MODULE_WORDS.includes(word)) &&
    words.some((word, index) => RHINO_GLOBALS.includes(word) || usesContext(word, words[index + 1]))
  );
}

/** The error for a file that is a Rhino script or has no default export. The file is not run. */
export async function whyNotAnAction(file: SiteFile): Promise<SiteError | undefined> {
  const place = file.start();
  if (await isRhinoScript(file)) {
    const hint = 'Wrap it in: export default ({ context, request }) => { … }, and replace what it uses of Java.';
    return unportedScript('action-not-ported', { place, hint });
  }
  // A file that does not compile has an error of its own.
  const names = await file.derive(exportedNames).catch(() => undefined);
  if (!names || names.includes('default')) return undefined;
  return missingDefaultExport(file, 'action', '({ context }) => { … }');
}
