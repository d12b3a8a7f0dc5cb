import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Readable } from 'node:stream';
import { Busboy, type BusboyFileStream, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { decodeAs } from '../files/decode.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { Upload } from '../forms/upload.js';
import { tooManyFields } from '../exchange/parameters.js';
import type { Exchange } from '../exchange/exchange.js';
import { bodyTruncated, tooLarge, type BodyLimits } from './body-bytes.js';

const malformed = (error: unknown): SiteError =>
  new SiteError('malformed-body', `the multipart body is malformed: ${messageOf(error)}`, { status: 400 });

/**
 * Busboy decodes few legacy encodings, and does not report whether a part declared a charset. It calls `toLowerCase`
 * on its default charset only when it uses it. This object records the call and returns Latin-1 to keep the bytes.
 */
class LegacyCharset {
  #wasAsked = false;

  constructor(private readonly name: string) {}

  toLowerCase(): string {
    this.#wasAsked = true;
    return 'latin1';
  }

  /** Decodes the field that busboy has just emitted. */
  decode(value: string): string {
    const text = this.#wasAsked ? decodeAs(Buffer.from(value, 'latin1'), this.name) : value;
    this.#wasAsked = false;
    return text;
  }
}

/** Resolves with the temporary file's path and size. The file is deleted when the request ends, even on failure. */
function spool(stream: BusboyFileStream, exchange: Exchange): Promise<{ file: string; size: number }> {
  const file = path.join(tmpdir(), `pagewright-upload-${randomUUID()}`);
  const output = createWriteStream(file, { flags: 'wx', mode: 0o600 });
  const closed = new Promise<void>((resolve) => output.once('close', () => resolve()));
  exchange.onFinish(async () => {
    output.destroy();
    await closed;
    await rm(file, { force: true });
  });
  return new Promise((resolve, reject) => {
    stream.on('error', (error) => reject(malformed(error)));
    stream
      .pipe(output)
      .on('error', reject)
      .on('finish', () => resolve({ file, size: output.bytesWritten }));
  });
}

/** Fields become parameters, and files stream to the disk. */
export async function readMultipart(
  exchange: Exchange,
  limits: BodyLimits,
  dataRoot: string,
  source: Readable,
): Promise<void> {
  const { req } = exchange.koa;
  const { maxFields } = exchange.settings;
  if (Number(req.headers['content-length']) > limits.uploadBytes) throw tooLarge(limits.uploadBytes);
  if (source.destroyed) throw bodyTruncated();
  const files: Promise<[field: string, upload: Upload]>[] = [];
  const charset = exchange.encoding?.request ?? 'utf-8';
  const legacy = charset === 'utf-8' ? undefined : new LegacyCharset(charset);
  let parser: BusboyInstance;
  try {
    parser = new Busboy({
      headers: req.headers as BusboyHeaders,
      defCharset: (legacy ?? charset) as string,
      limits: { fieldSize: limits.bodyBytes, parts: maxFields, files: limits.files },
    });
  } catch (error) {
    throw malformed(error);
  }
  const reading = new Promise<void>((resolve, reject) => {
    let [bytes, textBytes] = [0, 0];
    parser.on('field', (name: string | undefined, read, _isNameCut, isCut) => {
      const value = legacy ? legacy.decode(read) : read;
      if (isCut || (textBytes += Buffer.byteLength(value)) > limits.bodyBytes) reject(tooLarge(limits.bodyBytes));
      else if (name !== undefined) exchange.addPosted(name, value);
    });
    parser.on('file', (field, stream, name = '', _encoding, type) => {
      const saved = spool(stream, exchange).then(({ file, size }): [string, Upload] => [
        // A file input that was left empty sends a part with no name and no bytes.
        name === '' && size === 0 ? '' : field,
        new Upload({ name, type, size }, file, dataRoot),
      ]);
      files.push(saved);
      saved.catch(reject);
    });
    parser.on('partsLimit', () => reject(tooManyFields(maxFields, 413)));
    parser.on('filesLimit', () =>
      reject(new SiteError('too-many-files', `a request may have at most ${limits.files} files`, { status: 413 })),
    );
    parser.on('error', (error) => reject(malformed(error))).on('finish', resolve);
    source.on(
      'data',
      (chunk: Buffer) => (bytes += chunk.length) > limits.uploadBytes && reject(tooLarge(limits.uploadBytes)),
    );
    source.on('error', () => reject(bodyTruncated())).pipe(parser);
  });
  try {
    await reading;
  } catch (error) {
    parser.removeAllListeners('file');
    source.unpipe(parser).resume();
    throw error;
  }
  for (const [field, upload] of await Promise.all(files)) {
    if (field) (exchange.uploads ??= new Map()).set(field, [...(exchange.uploads.get(field) ?? []), upload]);
  }
}
