import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Transform, type Readable } from 'node:stream';
import { Busboy, type BusboyFileStream, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { decodeAs } from '../files/decode.js';
import { messageOf, SiteError } from '../errors/site-error.js';
import { MEGABYTE } from '../files/units.js';
import { DroppedUpload, Upload } from '../forms/upload.js';
import { tooManyFields } from '../exchange/parameters.js';
import type { Exchange } from '../exchange/exchange.js';
import { bodyTruncated, bodyTooLarge, type BodyLimits } from './body-bytes.js';

type TextField = [name: string, value: string];

/** How far past the limit a form's body is read, keeping no file, so that its page can show all that was typed. */
const MAX_SKIPPED_BYTES = 512 * MEGABYTE;

const malformed = (error: unknown): SiteError =>
  new SiteError('malformed-body', `the multipart body is malformed: ${messageOf(error)}`, { status: 400 });

/**
 * Busboy decodes few legacy encodings, and does not report whether a field declared a charset. So it is given Latin-1
 * as the default, which keeps the bytes, and `other` reads the same body with another default. A field that both read
 * alike declared its own charset.
 */
function inLegacyCharset(fields: TextField[], other: TextField[], charset: string): TextField[] {
  return fields.map(([name, value], index) => [
    name,
    value === other[index]?.[1] ? value : decodeAs(Buffer.from(value, 'latin1'), charset),
  ]);
}

/** Resolves with a body's text fields. Files are left to the parser's `file` listener. */
function readFields(source: Readable, parser: BusboyInstance, limit: number): Promise<TextField[]> {
  const fields: TextField[] = [];
  let bytes = 0;
  return new Promise((resolve, reject) => {
    parser.on('field', (name: string | undefined, value, _isNameCut, isCut) => {
      if (isCut || (bytes += Buffer.byteLength(value)) > limit) reject(bodyTooLarge(limit));
      else if (name !== undefined) fields.push([name, value]);
    });
    parser.on('error', (error) => reject(malformed(error))).on('finish', () => resolve(fields));
    source.pipe(parser);
  });
}

/** Resolves with the temporary file's path and size. The file is deleted when the request ends, even on failure. */
function spool(
  stream: BusboyFileStream,
  exchange: Exchange,
  isWanted: () => boolean,
): Promise<{ file: string; size: number }> {
  const file = path.join(tmpdir(), `pagewright-upload-${randomUUID()}`);
  const output = createWriteStream(file, { flags: 'wx', mode: 0o600 });
  const closed = new Promise<void>((resolve) => output.once('close', () => resolve()));
  exchange.onFinish(async () => {
    output.destroy();
    await closed;
    await rm(file, { force: true });
  });
  let size = 0;
  const counter = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      size += chunk.length;
      done(null, isWanted() ? chunk : undefined);
    },
  });
  return new Promise((resolve, reject) => {
    stream.on('error', (error) => reject(malformed(error)));
    stream
      .pipe(counter)
      .pipe(output)
      .on('error', reject)
      .on('finish', () => resolve({ file, size }));
  });
}

/** The largest file gets the blame. */
function dropAll(uploads: Map<string, Upload[]>, limit: number): Map<string, DroppedUpload[]> {
  const largest = Math.max(...[...uploads.values()].flat().map(({ size }) => size));
  const drop = ({ size }: Upload): DroppedUpload => new DroppedUpload(size, size === largest ? limit : undefined);
  return new Map([...uploads].map(([field, files]) => [field, files.map(drop)]));
}

/** Fields become parameters, and files stream to the disk. */
export async function readMultipart(
  exchange: Exchange,
  limits: BodyLimits,
  dataRoot: string,
  source: Readable,
  isForForm: boolean,
): Promise<void> {
  const { req } = exchange.koa;
  const { maxFields } = exchange.settings;
  const maxBytes = limits.uploadBytes + (isForForm ? MAX_SKIPPED_BYTES : 0);
  if (Number(req.headers['content-length']) > maxBytes) throw bodyTooLarge(limits.uploadBytes);
  if (source.destroyed) throw bodyTruncated();
  const files: Promise<[field: string, upload: Upload]>[] = [];
  const charset = exchange.encoding?.request ?? 'utf-8';
  const parserFor = (defCharset: string): BusboyInstance => {
    const headers = req.headers as BusboyHeaders;
    try {
      return new Busboy({
        headers,
        defCharset,
        limits: { fieldSize: limits.bodyBytes, parts: maxFields, files: limits.files },
      });
    } catch (error) {
      throw malformed(error);
    }
  };
  const isLegacy = charset !== 'utf-8';
  const parser = parserFor(isLegacy ? 'latin1' : charset);
  let bytes = 0;
  const isWithinLimit = (): boolean => bytes <= limits.uploadBytes;
  const reading = new Promise<TextField[]>((resolve, reject) => {
    parser.on('file', (field, stream, name = '', _encoding, type) => {
      const saved = spool(stream, exchange, isWithinLimit).then(({ file, size }): [string, Upload] => [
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
    source.on(
      'data',
      (chunk: Buffer) => (bytes += chunk.length) > maxBytes && reject(bodyTooLarge(limits.uploadBytes)),
    );
    source.on('error', () => reject(bodyTruncated()));
    const fields = readFields(source, parser, limits.bodyBytes);
    if (!isLegacy) return void fields.then(resolve, reject);
    const other = readFields(
      source,
      parserFor('utf16le').on('file', (_field, file) => file.on('error', () => undefined).resume()),
      2 * limits.bodyBytes,
    );
    Promise.all([fields, other])
      .then((both) => inLegacyCharset(...both, charset))
      .then(resolve, reject);
  });
  try {
    for (const [name, value] of await reading) exchange.addPosted(name, value);
  } catch (error) {
    parser.removeAllListeners('file');
    source.unpipe().resume();
    throw error;
  }
  const uploads = new Map<string, Upload[]>();
  for (const [field, upload] of await Promise.all(files)) {
    if (field) uploads.set(field, [...(uploads.get(field) ?? []), upload]);
  }
  if (!isWithinLimit()) {
    exchange.droppedUploads = {
      byField: dropAll(uploads, limits.uploadBytes),
      refusal: bodyTooLarge(limits.uploadBytes),
    };
  } else if (uploads.size > 0) exchange.uploads = uploads;
}
