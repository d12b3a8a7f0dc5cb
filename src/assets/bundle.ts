import path from 'node:path';
import type * as Esbuild from 'esbuild';
import { SiteError } from '../errors/site-error.js';
import { placeAt } from '../errors/source.js';
import { errorUnlessUtf8 } from '../files/decode.js';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { lazyPackage } from '../lazy/lazy-package.js';

const esbuild = lazyPackage<typeof Esbuild>('esbuild');

/** Where the pictures and fonts that a bundle refers to are served. */
export const COPIES_FOLDER = '_assets';
const COPIED_SUFFIXES = 'png jpg jpeg gif webp avif svg ico cur woff woff2 ttf otf eot mp3 mp4 ogg webm wasm';
const LOADERS = Object.fromEntries(COPIED_SUFFIXES.split(' ').map((suffix) => [`.${suffix}`, 'file' as const]));

export interface BundleSettings {
  files: SiteFiles;
  basePath: string;
  minify: boolean;
  /** Whether a file is content or stored data, of which each visitor may see a different part. */
  isContent(diskPath: string): boolean;
}

export interface Bundle {
  /** By the path at which each is served, such as `/app.js`. */
  outputs: Map<string, Buffer>;
  /** The disk paths of the files that it was made from, or that it failed in. */
  inputs: string[];
  /** For each output, the disk paths of the files whose bytes are in it. */
  sources: Map<string, string[]>;
  failure?: SiteError;
}

function failureOf({ text, location, notes }: Esbuild.Message, entry: SiteFile, files: SiteFiles): SiteError {
  const file = location && files.at(path.resolve(files.base, location.file));
  // esbuild counts columns in bytes.
  const before = location ? Buffer.from(location.lineText).subarray(0, location.column).toString() : '';
  return new SiteError('asset-not-bundled', `${entry.name} cannot be bundled: ${text}`, {
    place: file ? placeAt(file.peek(), location.line, before.length + 1) : entry.start(),
    hint: text.startsWith('Could not resolve')
      ? 'Install the package, or correct the path. A URL of the site starts with a slash.'
      : notes[0]?.text,
  });
}

function contentFailureOf(diskPath: string, entry: SiteFile, files: SiteFiles): SiteError {
  const message = `${entry.name} imports ${path.relative(files.base, diskPath)}, which is content or stored data`;
  return new SiteError('asset-not-bundled', message, {
    place: entry.start(),
    hint: 'A bundle is the same for every visitor. Move the file beside the script, or fetch it from a route.',
  });
}

const isCopied = (name: string): boolean => path.extname(name) in LOADERS;

/** Packages are left out, since the site's author cannot save them again. */
function encodingFailureIn(inputs: string[], files: SiteFiles): SiteError | undefined {
  return inputs
    .filter((input) => !isCopied(input) && !input.split(path.sep).includes('node_modules'))
    .flatMap((input) => files.at(input) ?? [])
    .map((file) => errorUnlessUtf8(file.bytes(), file.name))
    .find(Boolean);
}

/** Synchronous, since a template asks for a fingerprint without waiting. `external` are URLs to leave as they are. */
export function bundle(entry: SiteFile, name: string, settings: BundleSettings, external: string[] = []): Bundle {
  const { files, basePath, minify } = settings;
  const outdir = path.join(files.base, COPIES_FOLDER);
  try {
    const { outputFiles, metafile } = esbuild().buildSync({
      entryPoints: [{ in: entry.path, out: name }],
      absWorkingDir: files.base,
      outdir,
      assetNames: `${COPIES_FOLDER}/[name]-[hash]`,
      publicPath: `${basePath}/`,
      loader: LOADERS,
      // So that `@import 'bootstrap'` finds the package's style sheet, and not its script.
      ...(entry.path.endsWith('.css') && { conditions: ['style'], mainFields: ['style', 'main'] }),
      bundle: true,
      format: 'esm',
      write: false,
      metafile: true,
      logLevel: 'silent',
      minify,
      external,
    });
    const urlPathOf = (file: string): string => `/${path.relative(outdir, file).replaceAll(path.sep, '/')}`;
    // An input keeps the query and the fragment of the URL that named it.
    const onDisk = (input: string): string => path.resolve(files.base, input.replace(/(?<=\.\w+)[?#].*/, ''));
    const inputs = Object.keys(metafile.inputs).map(onDisk);
    const content = inputs.find((input) => settings.isContent(input));
    const failure = content ? contentFailureOf(content, entry, files) : encodingFailureIn(inputs, files);
    if (failure) return { outputs: new Map(), sources: new Map(), inputs, failure };
    const sources = Object.entries(metafile.outputs).map(([output, made]): [string, string[]] => [
      urlPathOf(onDisk(output)),
      // A script or a style sheet has only the address of a picture.
      Object.keys(made.inputs)
        .map(onDisk)
        .filter((input) => isCopied(input) === isCopied(output)),
    ]);
    return {
      outputs: new Map(outputFiles.map((file) => [urlPathOf(file.path), Buffer.from(file.contents)])),
      sources: new Map(sources),
      inputs,
    };
  } catch (error) {
    const { errors = [] } = error as Partial<Esbuild.BuildFailure>;
    if (!errors[0]) throw error;
    // esbuild takes `url(/logo.png)` for a path on the disk. The pattern `/*` would leave every import unbundled.
    const urls = errors.flatMap(({ text }) => /^Could not resolve "(\/[^"*]*)"/.exec(text)?.[1] ?? []);
    if (urls.some((url) => !external.includes(url))) return bundle(entry, name, settings, [...external, ...urls]);
    const inputs = errors.flatMap(({ location }) => (location ? path.resolve(files.base, location.file) : []));
    const failure = encodingFailureIn(inputs, files) ?? failureOf(errors[0], entry, files);
    return { outputs: new Map(), sources: new Map(), inputs, failure };
  }
}
