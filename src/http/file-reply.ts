import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import fresh from 'fresh';
import { LRUCache } from 'lru-cache';
import parseRange from 'range-parser';
import type { SiteFile } from '../core/files/site-file.js';
import { SiteError } from '../core/site-error.js';
import { withCharset } from '../visit/media-types.js';
import type { Visit } from '../visit/visit.js';
import type { Reply } from './reply.js';

/** Anything larger is streamed from the disk. */
const MAX_KEPT_FILE_BYTES = 512 * 1024;
const MAX_KEPT_BYTES = 24 * 1024 * 1024;

type Validators = Record<'etag' | 'last-modified', string>;

const validatorsOf = ({ size, modified }: SiteFile): Validators => ({
  etag: `"${size.toString(36)}-${modified.getTime().toString(36)}"`,
  'last-modified': modified.toUTCString(),
});

/** A file in a legacy encoding gets no charset, so that what it says of itself counts. */
const isUnicode = (file: SiteFile): boolean => file.size > MAX_KEPT_FILE_BYTES || isUtf8(file.bytes());

/** The connection is cut if the file has shrunk, so that the client does not wait for bytes that will never come. */
async function* chunksOf(file: SiteFile, start: number, end: number): AsyncGenerator<Buffer> {
  const stream = createReadStream(file.path, { start, end });
  yield* stream as AsyncIterable<Buffer>;
  if (stream.bytesRead <= end - start)
    throw new SiteError('file-changed', `${file.name} changed while it was being sent`);
}

/** One range is honoured; a client that asks for several gets the whole file. */
function rangeOf(
  { koa }: Visit,
  size: number,
  validators: Validators,
): { start: number; end: number } | 'none-fits' | undefined {
  const { range, 'if-range': condition } = koa.req.headers;
  if (range === undefined || !/^\s*bytes=/i.test(range)) return undefined;
  if (condition !== undefined && condition !== validators.etag && condition !== validators['last-modified'])
    return undefined;
  // The parser refuses a suffix that is longer than the file, which HTTP says is the whole file.
  const ranges = parseRange(
    size,
    range.replace(/=\s*-(\d+)\s*$/, (all, tail: string) => (Number(tail) > size ? '=0-' : all)),
    { combine: true },
  );
  if (ranges === -1) return 'none-fits';
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

/** Static files, with validators and ranges. Small ones are kept in memory. */
export class FileReplies {
  readonly #kept = new LRUCache<SiteFile, Buffer>({
    maxSize: MAX_KEPT_BYTES,
    sizeCalculation: (bytes) => bytes.length + 500,
    memoMethod: (file) => file.bytes(),
  });

  replyFor(visit: Visit, file: SiteFile, status: number, type: string): Reply {
    const { req } = visit.koa;
    const validators = file.derive(validatorsOf);
    const headers: Reply['headers'] = { ETag: validators.etag, 'Last-Modified': validators['last-modified'] };
    const isPlainRead = status === 200 && req.method !== 'POST';
    if (isPlainRead && fresh(req.headers, validators)) return { status: 304, headers };

    const bytes = file.size <= MAX_KEPT_FILE_BYTES ? this.#kept.memo(file) : undefined;
    const size = bytes?.length ?? file.size;
    const range = isPlainRead ? rangeOf(visit, size, validators) : undefined;
    if (range === 'none-fits')
      return { status: 416, headers: { 'Content-Range': `bytes */${size}`, 'Content-Length': 0 } };

    const { start, end } = range ?? { start: 0, end: size - 1 };
    const charset = visit.encoding?.response ?? (file.derive(isUnicode) ? 'utf-8' : undefined);
    headers['Content-Type'] = charset ? withCharset(type, charset) : type;
    headers['Content-Length'] = end - start + 1;
    headers['Accept-Ranges'] = 'bytes';
    if (range) headers['Content-Range'] = `bytes ${start}-${end}/${size}`;
    const reply: Reply = { status: range ? 206 : status, headers };
    if (req.method === 'HEAD') return reply;
    if (bytes) reply.body = range ? bytes.subarray(start, end + 1) : bytes;
    else reply.body = Readable.from(chunksOf(file, start, end), { objectMode: false });
    return reply;
  }
}
