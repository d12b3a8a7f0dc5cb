// A camera writes where a photo was taken into its EXIF and XMP data. Blanking that in place leaves the pixels, the
// orientation, the credits and every offset as they are, and needs no decoder.
import { Readable } from 'node:stream';
import { crc32, inflateSync } from 'node:zlib';
import { SiteFile } from '../../files/site-file.js';
import { MEGABYTE } from '../../files/units.js';

/** Bytes to write at an offset. */
type Patch = [offset: number, bytes: Buffer];

const PHOTO = /\.(jpe?g|jpe|jfif|png|webp|avif|hei[cf]|tiff?)$/i;
/** What precedes EXIF data, except in TIFF: a chunk's head in PNG and WebP, and else a name or HEIF's offset. */
const BEFORE_EXIF = /(?:eXIf|EXIF.{4}|Exif\0\0|\0{4})$/s;
const GPS_DIRECTORY = 0x8825;
const ENTRY_BYTES = 12;
/** The size of a value of each TIFF type. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8];
const GPS_IN_XMP = /\s[\w-]+:GPS\w*=(?:"[^"]*"|'[^']*')|<([\w-]+:GPS\w*)>[^<]*<\/\1>/gi;

function* offsetsOf(text: string, bytes: Buffer): Generator<number> {
  for (let at = bytes.indexOf(text); at >= 0; at = bytes.indexOf(text, at + 1)) yield at;
}

/** Empties the GPS directory of the EXIF data at `start` (EXIF 2.32, 4.6.2). */
function exifPatches(bytes: Buffer, start: number): Patch[] {
  const read = (at: number, size: number): number =>
    start + at + size > bytes.length ? 0 : bytes[bytes[start] === 0x49 ? 'readUIntLE' : 'readUIntBE'](start + at, size);
  const entriesAt = (at: number): number[] =>
    Array.from({ length: read(at, 2) }, (_, index) => at + 2 + index * ENTRY_BYTES);
  const pointer = entriesAt(read(4, 4)).find((entry) => read(entry, 2) === GPS_DIRECTORY && read(entry + 4, 4) === 1);
  const directory = pointer && read(pointer + 8, 4);
  const entries = directory ? entriesAt(directory) : [];
  // There are 32 GPS tags, all short. Anything more is damaged data, which may point at the pixels.
  if (!directory || entries.length === 0 || entries.length > 64) return [];
  const values = entries.flatMap((entry): Patch[] => {
    const size = (TYPE_BYTES[read(entry + 2, 2)] ?? 0) * read(entry + 4, 4);
    return size > 4 && size <= 1024 ? [[start + read(entry + 8, 4), Buffer.alloc(size)]] : [];
  });
  return [...values, [start + directory, Buffer.alloc(2 + entries.length * ENTRY_BYTES)]];
}

function xmpPatches(bytes: Buffer): Patch[] {
  // Taken from the first packet to the last, since JPEG splits a long one.
  const [start, end] = [bytes.indexOf('<rdf:RDF'), bytes.lastIndexOf('</rdf:RDF>')];
  const found = start < 0 ? [] : bytes.toString('latin1', start, end).matchAll(GPS_IN_XMP);
  return Array.from(found, ({ index, 0: text }) => [start + index, Buffer.alloc(text.length, ' ')]);
}

/** `bytes` are those of the file from `start` on, and are changed. */
function patched(bytes: Buffer, start: number, patches: readonly Patch[]): Buffer {
  for (const [offset, patch] of patches) {
    const at = offset - start;
    if (at < bytes.length && at + patch.length > 0) patch.copy(bytes, Math.max(at, 0), Math.max(-at, 0));
  }
  return bytes;
}

const locationPatches = (bytes: Buffer): Patch[] =>
  [...offsetsOf('II*\0', bytes), ...offsetsOf('MM\0*', bytes)]
    .filter((at) => at === 0 || BEFORE_EXIF.test(bytes.toString('latin1', Math.max(at - 8, 0), at)))
    .flatMap((at) => exifPatches(bytes, at))
    .concat(xmpPatches(bytes));

/** What a PNG's text chunk holds, from its name on. It may be compressed, and ImageMagick writes metadata in hex. */
function unpacked(chunk: Buffer): Buffer {
  const text = chunk.toString('latin1');
  const head = /^(?:zTXt[^\0]*\0\0|iTXt[^\0]*\0[^\0]\0[^\0]*\0[^\0]*\0)/.exec(text)?.[0];
  try {
    const data = head ? inflateSync(chunk.subarray(head.length), { maxOutputLength: 16 * MEGABYTE }) : chunk;
    if (!text.startsWith('Raw profile type', 4)) return data;
    return Buffer.from(data.toString('latin1').replace(/^[^]*?\n *\d+\n|\s/g, ''), 'hex');
  } catch {
    return chunk;
  }
}

/**
 * A chunk is its length, its name, its data and a checksum. Packed data cannot be blanked in part, so a chunk with a
 * location in that becomes an empty one of a kind that readers skip.
 */
function pngPatches(png: Buffer): Patch[] {
  const patches: Patch[] = [];
  for (let at = 8; at + 12 <= png.length; at += png.readUInt32BE(at) + 12) {
    if (!/eXIf|[itz][TE]Xt/.test(png.toString('latin1', at + 4, at + 8))) continue;
    const chunk = png.subarray(at + 4, at + 8 + png.readUInt32BE(at));
    const clean = patched(Buffer.from(chunk), 0, locationPatches(chunk));
    if (locationPatches(unpacked(clean)).length > 0) clean.fill(0).write('skIp');
    if (clean.equals(chunk)) continue;
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32BE(crc32(clean));
    patches.push([at + 4, Buffer.concat([clean, checksum])]);
  }
  return patches;
}

class PatchedFile extends SiteFile {
  override readonly isOnDisk = false;

  constructor(
    { path, name, size, modified }: SiteFile,
    private readonly patches: readonly Patch[],
  ) {
    super(path, name, { ino: 0, size, mtime: modified, mtimeMs: modified.getTime(), ctimeMs: 0 });
  }

  override bytes(): Buffer {
    return patched(super.bytes(), 0, this.patches);
  }

  override stream(range: { start?: number; end?: number } = {}): Readable {
    return Readable.from(this.#patchedChunks(super.stream(range), range.start ?? 0));
  }

  async *#patchedChunks(chunks: AsyncIterable<Buffer>, start: number): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      yield patched(chunk, start, this.patches);
      start += chunk.length;
    }
  }
}

function blankLocation(file: SiteFile): SiteFile {
  const bytes = file.bytes();
  const patches = bytes.toString('latin1', 1, 4) === 'PNG' ? pngPatches(bytes) : locationPatches(bytes);
  return patches.length > 0 ? new PatchedFile(file, patches) : file;
}

/** What to send for a repository's file: the file itself, unless it is a photo with GPS data. */
export const withoutLocation = (file: SiteFile): SiteFile =>
  PHOTO.test(file.name) ? file.derive(blankLocation) : file;
