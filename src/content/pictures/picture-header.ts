import type readExif from 'exif-reader';
import type * as ImageMeta from 'image-meta';
import { lazyPackage } from '../../lazy/lazy-package.js';

const imageMeta = lazyPackage<typeof ImageMeta>('image-meta');
const exifReader = lazyPackage<typeof readExif>('exif-reader');

/** What a picture's first bytes say. sharp reads them only asynchronously, and takes an animated PNG for a still one. */
export interface PictureHeader {
  /** In pixels, as the picture is shown: after its EXIF orientation. */
  readonly width: number;
  readonly height: number;
  readonly isAnimated: boolean;
}

const TYPES = ['jpg', 'png', 'webp', 'gif'];
/** The name of the EXIF chunk in PNG, or its name and length in WebP, before the start of EXIF data. */
const EXIF_CHUNK = /(?:eXIf|EXIF.{4})(?=Exif|II\*|MM.\*)/s;

/** image-meta reads the orientation of a JPEG only, while sharp also turns the copies of a PNG or WebP. */
function orientationInChunk(bytes: Buffer): number | undefined {
  const chunk = EXIF_CHUNK.exec(bytes.toString('latin1'));
  try {
    return chunk ? exifReader()(bytes.subarray(chunk.index + chunk[0].length)).Image?.Orientation : undefined;
  } catch {
    // Browsers ignore damaged EXIF data too.
    return undefined;
  }
}

/** Undefined unless the bytes start a JPEG, PNG, WebP or GIF picture. */
export function readHeader(bytes: Buffer): PictureHeader | undefined {
  const read = imageMeta().imageMeta;
  let meta: ImageMeta.ImageMeta;
  try {
    meta = read(bytes);
  } catch {
    return undefined;
  }
  const { type = '', width, height, animated: isAnimated = false } = meta;
  if (!TYPES.includes(type) || height === 0) return undefined;
  const orientation = type === 'jpg' ? meta.orientation : orientationInChunk(bytes);
  // Orientations 5 to 8 swap the sides (EXIF 2.32, 4.6.4).
  const isTurned = [5, 6, 7, 8].includes(orientation ?? 1);
  return isTurned ? { width: height, height: width, isAnimated } : { width, height, isAnimated };
}
