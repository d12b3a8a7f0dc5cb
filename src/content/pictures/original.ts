import { fingerprintOf, type SiteFile } from '../../files/site-file.js';
import { asSiteError, SiteError } from '../../errors/site-error.js';
import { MEGABYTE } from '../../files/units.js';
import { readHeader } from './picture-header.js';

export const MAX_PIXELS = 100_000_000;
const MAX_BYTES = 32 * MEGABYTE;
/** The longest side that WebP can hold. */
const MAX_SIDE = 16_383;

/** One version of a still picture, of which copies can be made. */
export interface Original {
  readonly file: SiteFile;
  readonly fingerprint: string;
  readonly width: number;
  readonly height: number;
}

const COPY_PATH = /^(.+)\.([\da-f]{16})\.([1-9]\d{0,4})w\.webp$/s;

/** A copy lies beside its original, so a static host's rules for that folder cover it too. */
export const copyPathOf = (original: string, fingerprint: string, width: number): string =>
  `${original}.${fingerprint}.${width}w.webp`;

export function parseCopyPath(path: string): { original: string; fingerprint: string; width: number } | undefined {
  const [, original, fingerprint, width] = (path.endsWith('w.webp') && COPY_PATH.exec(path)) || [];
  return original && fingerprint ? { original, fingerprint, width: Number(width) } : undefined;
}

/** No copy is made of a copy. */
export const isPicturePath = (path: string): boolean =>
  /\.(jpe?g|jfif|png|webp|gif)$/i.test(path) && !parseCopyPath(path);

export const unreadablePicture = (file: SiteFile, cause: string): SiteError =>
  new SiteError('picture-unreadable', `${file.name} is served as it is: ${cause}`, {
    hint: 'Save it again as JPEG, PNG or WebP.',
  });

const tooLarge = (file: SiteFile, cause: string): SiteError =>
  new SiteError('picture-too-large', `${file.name} is served as it is: ${cause}`, { hint: 'Save a smaller version.' });

/** For `file.derive`. An error says why the file cannot be used; undefined is for an animation. */
export function readOriginal(file: SiteFile): Original | SiteError | undefined {
  if (file.size > MAX_BYTES) return tooLarge(file, 'it is larger than the 32 MB that a picture may be');
  try {
    const header = readHeader(file.bytes());
    if (!header) return unreadablePicture(file, 'it is damaged, or is not a JPEG, PNG, WebP or GIF picture');
    const { width, height, isAnimated } = header;
    if (isAnimated) return undefined;
    if (width * height > MAX_PIXELS) return tooLarge(file, `${width} by ${height} is more than 100 million pixels`);
    return { file, fingerprint: fingerprintOf(file), width, height };
  } catch (error) {
    return asSiteError(error);
  }
}

/**
 * The real width of the copy for each listed width, which must be in ascending order. The first one that the picture
 * does not exceed gives a copy at its own size, and is the last.
 */
export function copyWidthsOf({ width, height }: Original, listed: readonly number[]): Map<number, number> {
  const widths = new Map<number, number>();
  for (const wanted of listed) {
    const real = Math.min(wanted, width);
    // A picture too long for WebP gets no copies, or the browser would stretch a narrow one.
    if (Math.max(real, (real * height) / width) > MAX_SIDE) return new Map();
    widths.set(wanted, real);
    if (wanted >= width) break;
  }
  return widths;
}
