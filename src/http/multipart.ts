import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Busboy, type BusboyFileStream, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { decodeAs } from '../core/decode.js';
import { messageOf, SiteError } from '../core/site-error.js';
import { Upload } from '../forms/upload.js';
import { tooManyFields } from '../visit/parameters.js';
import type { Visit } from '../visit/visit.js';
import { cutShort, tooLarge, type BodyLimits } from './body-limits.js';

const malformed = (error: unknown): SiteError =>
  new SiteError('malformed-body', `the multipart body is malformed: ${messageOf(error)}`, { status: 400 });

/** Busboy knows hardly any legacy encoding, so it is told Latin-1, which keeps the bytes. A part may name its own. */
const decoded = (value: string, charset: string): string =>
  charset === 'utf-8' || /[\u0100-\uffff]/.test(value) ? value : decodeAs(Buffer.from(value, 'latin1'), charset);

/** Resolves with the temporary file's path and size. The file goes when the request ends, however that is. */
function spool(stream: BusboyFileStream, visit: Visit): Promise<{ file: string; size: number }> {
  const file = path.join(tmpdir(), `pagewright-upload-${randomUUID()}`);
  const output = createWriteStream(file, { flags: 'wx', mode: 0o600 });
  const closed = new Promise<void>((resolve) => output.once('close', () => resolve()));
  visit.onFinish(async () => {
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
export async function readMultipart(visit: Visit, limits: BodyLimits, dataRoot: string): Promise<void> {
  const { req } = visit.koa;
  const { maxFields } = visit.settings;
  if (Number(req.headers['content-length']) > limits.uploadBytes) throw tooLarge(limits.uploadBytes);
  if (req.destroyed) throw cutShort();
  const files: Promise<[field: string, upload: Upload]>[] = [];
  const charset = visit.encoding?.request ?? 'utf-8';
  let parser: BusboyInstance;
  try {
    parser = new Busboy({
      headers: req.headers as BusboyHeaders,
      defCharset: charset === 'utf-8' ? charset : 'latin1',
      limits: { fieldSize: limits.bodyBytes, parts: maxFields, files: limits.files },
    });
  } catch (error) {
    throw malformed(error);
  }
  const reading = new Promise<void>((resolve, reject) => {
    let [bytes, textBytes] = [0, 0];
    parser.on('field', (name: string | undefined, value, _isNameCut, isCut) => {
      if (isCut || (textBytes += Buffer.byteLength(value)) > limits.bodyBytes) reject(tooLarge(limits.bodyBytes));
      else if (name !== undefined) visit.addPosted(name, decoded(value, charset));
    });
    parser.on('file', (field, stream, name = '', _encoding, type) => {
      const saved = spool(stream, visit).then(({ file, size }): [string, Upload] => [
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
    req.on(
      'data',
      (chunk: Buffer) => (bytes += chunk.length) > limits.uploadBytes && reject(tooLarge(limits.uploadBytes)),
    );
    req.on('error', () => reject(cutShort())).pipe(parser);
  });
  try {
    await reading;
  } catch (error) {
    parser.removeAllListeners('file');
    req.unpipe(parser).resume();
    throw error;
  }
  for (const [field, upload] of await Promise.all(files)) {
    if (field) (visit.uploads ??= new Map()).set(field, [...(visit.uploads.get(field) ?? []), upload]);
  }
}
