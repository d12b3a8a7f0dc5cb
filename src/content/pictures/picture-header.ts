/** What a picture's first bytes say. sharp reads them only asynchronously, and takes an animated PNG for a still one. */
export interface PictureHeader {
  /** In pixels, as the picture is shown: after its EXIF orientation. */
  readonly width: number;
  readonly height: number;
  readonly isAnimated: boolean;
}

const ORIENTATION_TAG = 0x112;

/** Orientations 5 to 8 swap the sides (EXIF 2.32, 4.6.4). A damaged block counts as none, as it does in browsers. */
function isTurned(block: Buffer | undefined): boolean {
  const tiff = block?.toString('latin1', 0, 4) === 'Exif' ? block.subarray(6) : block;
  if (!tiff || tiff.length < 8) return false;
  const view = new DataView(tiff.buffer, tiff.byteOffset, tiff.length);
  const isLittle = tiff[0] === 0x49;
  const first = view.getUint32(4, isLittle) + 2;
  if (first > tiff.length) return false;
  const end = Math.min(first + view.getUint16(first - 2, isLittle) * 12, tiff.length);
  for (let at = first; at + 12 <= end; at += 12)
    if (view.getUint16(at, isLittle) === ORIENTATION_TAG)
      return [5, 6, 7, 8].includes(view.getUint16(at + 8, isLittle));
  return false;
}

const shown = (width: number, height: number, isAnimated: boolean, exif?: Buffer): PictureHeader =>
  isTurned(exif) ? { width: height, height: width, isAnimated } : { width, height, isAnimated };

function readJpeg(bytes: Buffer): PictureHeader {
  let exif: Buffer | undefined;
  for (let at = 2; ;) {
    // Decoders skip stray bytes and padding between segments.
    while (bytes.readUInt8(at) !== 0xff || bytes[at + 1] === 0xff || bytes[at + 1] === 0) at++;
    const marker = bytes.readUInt8(at + 1);
    const isFrame = marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
    if (isFrame) return shown(bytes.readUInt16BE(at + 7), bytes.readUInt16BE(at + 5), false, exif);
    const end = at + 2 + bytes.readUInt16BE(at + 2);
    if (marker === 0xe1 && bytes.toString('latin1', at + 4, at + 8) === 'Exif') exif ??= bytes.subarray(at + 4, end);
    at = end;
  }
}

function readPng(bytes: Buffer): PictureHeader {
  let exif: Buffer | undefined;
  for (let at = 8; ;) {
    const end = at + 8 + bytes.readUInt32BE(at);
    const type = bytes.toString('latin1', at + 4, at + 8);
    if (type === 'eXIf') exif = bytes.subarray(at + 8, end);
    if (type === 'IDAT' || type === 'acTL')
      return shown(bytes.readUInt32BE(16), bytes.readUInt32BE(20), type === 'acTL', exif);
    at = end + 4;
  }
}

/** RFC 9649, 2.5 to 2.7. */
function readWebp(bytes: Buffer): PictureHeader {
  const kind = bytes.toString('latin1', 12, 16);
  if (kind === 'VP8 ') return shown(bytes.readUInt16LE(26) & 0x3fff, bytes.readUInt16LE(28) & 0x3fff, false);
  if (kind === 'VP8L') {
    const bits = bytes.readUInt32LE(21);
    return shown((bits & 0x3fff) + 1, ((bits >> 14) & 0x3fff) + 1, false);
  }
  let exif: Buffer | undefined;
  for (let at = 12; at + 8 <= bytes.length;) {
    const size = bytes.readUInt32LE(at + 4);
    if (bytes.toString('latin1', at, at + 4) === 'EXIF') exif = bytes.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  return shown(bytes.readUIntLE(24, 3) + 1, bytes.readUIntLE(27, 3) + 1, (bytes.readUInt8(20) & 2) !== 0, exif);
}

function readGif(bytes: Buffer): PictureHeader {
  const paletteSize = (flags: number): number => (flags & 0x80 ? 3 * (2 << (flags & 7)) : 0);
  let frames = 0;
  for (let at = 13 + paletteSize(bytes.readUInt8(10)); frames < 2 && (bytes[at] === 0x21 || bytes[at] === 0x2c); at++) {
    const isFrame = bytes[at] === 0x2c;
    if (isFrame) frames++;
    at += isFrame ? 11 + paletteSize(bytes.readUInt8(at + 9)) : 2;
    for (let size; (size = bytes.readUInt8(at)) > 0;) at += size + 1;
  }
  return shown(bytes.readUInt16LE(6), bytes.readUInt16LE(8), frames > 1);
}

const READERS: [signature: RegExp, read: (bytes: Buffer) => PictureHeader][] = [
  [/^ffd8ff/, readJpeg],
  [/^89504e47/, readPng],
  [/^52494646.{8}57454250/, readWebp],
  [/^47494638/, readGif],
];

/** Undefined unless the bytes start a JPEG, PNG, WebP or GIF picture. */
export function readHeader(bytes: Buffer): PictureHeader | undefined {
  const start = bytes.toString('hex', 0, 12);
  try {
    const header = READERS.find(([signature]) => signature.test(start))?.[1](bytes);
    return header && header.width > 0 && header.height > 0 ? header : undefined;
  } catch (error) {
    // Reading past the end is how a file that is cut short shows.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
