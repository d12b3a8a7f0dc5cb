import { encodePath } from '../../urls/paths.js';
import { nameOf } from '../links/url-paths.js';
import { copyPathOf, copyWidthsOf, type Original } from './original.js';

/** File systems take 255 bytes for a name, and the export has to write the copy's. */
const MAX_NAME_BYTES = 220;

/** Nothing is left that means something in a srcset, an attribute or a template. */
const encodeStrictly = (path: string): string =>
  encodePath(path).replace(/[,'&$]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);

/** The attributes to add to an `<img>`, each after a space. `path` is decoded, with the base path. The author's `own` win. */
export function pictureAttributes(
  original: Original,
  path: string,
  listed: readonly number[],
  own: ReadonlyMap<string, string>,
): string {
  const added = new Map<string, string | number>();
  // One side of ours with the other of the author's would distort the picture.
  const isSized = own.has('width') || own.has('height') || /(^|[;\s])(width|height)\s*:/i.test(own.get('style') ?? '');
  if (!isSized) added.set('width', original.width).set('height', original.height);
  added.set('loading', 'lazy');
  const copies = [...copyWidthsOf(original, listed)];
  if (!own.has('srcset') && copies.length > 0 && Buffer.byteLength(nameOf(path)) <= MAX_NAME_BYTES) {
    const choices = copies.map(
      ([width, real]) => `${encodeStrictly(copyPathOf(path, original.fingerprint, width))} ${real}w`,
    );
    const shown = /^\d+(?=(px)?$)/.exec(own.get('width') ?? '')?.[0] ?? original.width;
    added.set('srcset', choices.join(', ')).set('sizes', `(max-width: ${shown}px) 100vw, ${shown}px`);
  }
  return Array.from(added, ([name, value]) => (own.has(name) ? '' : ` ${name}="${value}"`)).join('');
}
