import { isUtf8 } from 'node:buffer';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { MEGABYTE } from '../../files/units.js';
import { suffixOf } from '../../urls/paths.js';
import { isPage, kindOf } from '../entries/kinds.js';

/** An upload fits this. */
interface ByteSource {
  bytes(): Promise<Uint8Array>;
  readonly size: number;
}

/** Stored files pass through memory whole. */
export const MAX_STORED_BYTES = 64 * MEGABYTE;
const MAX_PIXELS = 120_000_000;

/** By suffix. Nothing here can decode HEIC, so it is refused: storing it unread would keep its location. */
const PICTURE_FORMATS = new Map<string, 'jpeg' | 'png' | 'gif' | 'webp' | 'avif' | 'tiff'>([
  ...['jpg', 'jpeg', 'jpe', 'jfif', 'heic', 'heif'].map((suffix) => [suffix, 'jpeg'] as const),
  ...(['png', 'gif', 'webp', 'avif', 'tiff'] as const).map((suffix) => [suffix, suffix] as const),
  ['tif', 'tiff'],
]);

/** The starts of JPEG, PNG, GIF, WebP, TIFF and AVIF. No other decoder, such as SVG's, sees a visitor's bytes. */
const PICTURE_START = /^(?:\xff\xd8\xff|\x89PNG|GIF8|RIFF.{4}WEBP|II\*|MM.\*|.{4}ftypavi[fs])/s;

const refusedPictures = new WeakSet<object>();

/** Whether `put` was given this upload as a picture, and found that it is none. */
export const isRefusedPicture = (upload: unknown): boolean => refusedPictures.has(upload as object);

export const isBinary = (content: unknown): content is Uint8Array | ArrayBuffer | ByteSource =>
  content instanceof Uint8Array ||
  content instanceof ArrayBuffer ||
  typeof (content as Partial<ByteSource> | null | undefined)?.bytes === 'function';

const refused = (path: string, reason: string, status = 415): SiteError =>
  new SiteError('invalid-content', `"${path}" cannot be stored: ${reason}`, { status });

/** A picture with no metadata is kept byte for byte. Any other is turned upright and encoded again without it. */
async function checkedPicture(path: string, bytes: Buffer, suffix: string, maxSide: number): Promise<Buffer> {
  if (suffix.startsWith('hei')) throw refused(path, 'HEIC pictures cannot be read. Save it as JPEG');
  if (!PICTURE_START.test(bytes.toString('latin1', 0, 12))) throw refused(path, 'it is not a picture');
  const { default: sharp } = await import('sharp').catch((cause: unknown) => {
    throw new SiteError('sharp-missing', 'storing a picture needs the package sharp', {
      cause,
      hint: 'Run npm install sharp.',
    });
  });
  const format = PICTURE_FORMATS.get(suffix)!;
  try {
    const animated = format === 'gif' || format === 'webp';
    const picture = sharp(bytes, { animated, limitInputPixels: MAX_PIXELS, failOn: 'error' });
    const found = await picture.metadata();
    const hasMetadata = found.exif ?? found.xmp ?? found.iptc ?? found.comments;
    const isTooLarge = Math.max(found.width, found.pageHeight ?? found.height) > maxSide;
    if (isTooLarge) picture.resize(maxSide, maxSide, { fit: 'inside' });
    // sharp does not report all the metadata of a TIFF or a GIF, nor a PNG's that follows the pixels.
    if (
      found.format === format &&
      format !== 'tiff' &&
      !isTooLarge &&
      !hasMetadata &&
      !/eXIf|Exif|[tzi][ET]Xt|xmpmeta/.test(bytes.toString('latin1'))
    ) {
      await picture.resize(8, 8).raw().toBuffer();
      return bytes;
    }
    // For PNG, a quality would mean fewer colours.
    return await picture
      .autoOrient()
      .keepIccProfile()
      .toFormat(format, format === 'png' ? {} : { quality: 90 })
      .toBuffer();
  } catch (error) {
    throw refused(path, `the picture cannot be read: ${messageOf(error)}`);
  }
}

/** What to store for bytes or an upload: text where the path is an entry's, and else checked bytes. */
export async function storedBytesOf(
  path: string,
  content: Uint8Array | ArrayBuffer | ByteSource,
  isTrusted: boolean,
  /** A larger picture is scaled down to this many pixels. */
  maxSide = Infinity,
): Promise<Buffer | string> {
  if (('size' in content ? content.size : content.byteLength) > MAX_STORED_BYTES)
    throw refused(path, `it is larger than ${MAX_STORED_BYTES / MEGABYTE} MB`, 413);
  const bytes = Buffer.from('size' in content ? await content.bytes() : new Uint8Array(content));
  const suffix = suffixOf(path).toLowerCase();
  if (PICTURE_FORMATS.has(suffix)) {
    return checkedPicture(path, bytes, suffix, maxSide).catch((error: unknown) => {
      if (error instanceof SiteError && error.status === 415) refusedPictures.add(content);
      throw error;
    });
  }
  const kind = kindOf(path);
  if (!kind) return bytes;
  if (isTrusted && isPage(kind))
    throw refused(path, 'a page of a trusted repository may run, so it must be given as text');
  if (!isUtf8(bytes)) throw refused(path, 'it is not UTF-8 text');
  return bytes.toString().replace(/^\ufeff/, '');
}
