import path from 'node:path';
import { Readable } from 'node:stream';
import { SiteError } from '../errors/site-error.js';
import { keptWhileEditing } from '../files/editing-session.js';
import type { FileRoot } from '../files/file-root.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { SiteFile } from '../files/site-file.js';
import { isWithin } from '../urls/paths.js';
import { bundle, COPIES_FOLDER, type Bundle, type BundleSettings } from './bundle.js';

const SOURCE = /^([^_.].*)\.(ts|tsx|mts|js|jsx|mjs|css)$/;
const NOT_FOR_BROWSERS = /\.(d|test|spec|config)\.\w+$/;
/** A change to one of these may change what an import means. */
const PROJECT_FILES = ['package.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock', 'tsconfig.json'];

/** A static file that exists only in memory, and is made when it is first read. */
class BundledFile extends SiteFile {
  override readonly isOnDisk = false;

  constructor(
    diskPath: string,
    name: string,
    private readonly make: () => Buffer,
  ) {
    const now = new Date();
    super(diskPath, name, { ino: 0, size: 0, mtime: now, mtimeMs: now.getTime(), ctimeMs: now.getTime() });
  }

  override bytes(): Buffer {
    return this.make();
  }

  override get size(): number {
    return this.bytes().length;
  }

  override stream({ start = 0, end = Infinity } = {}): Readable {
    return Readable.from(this.bytes().subarray(start, end + 1));
  }
}

/** One version of a script or style sheet, with all that it imports. */
class EntryPoint {
  readonly served = new Map<string, SiteFile>();
  #bundle: Bundle | undefined;
  #generation = -1;
  readonly #inputs = new Map<string, SiteFile | undefined>();

  constructor(
    readonly source: SiteFile,
    readonly urlPath: string,
    private readonly settings: BundleSettings,
  ) {}

  get bundle(): Bundle {
    if (this.#bundle) return this.#bundle;
    const { files } = this.settings;
    const made = keptWhileEditing(
      `bundle ${this.source.path}`,
      (saves) => [saves],
      () => bundle(this.source, path.posix.parse(this.urlPath).name, this.settings),
    );
    const own = made.inputs.filter((input) => !input.split(path.sep).includes('node_modules'));
    for (const input of [...own, ...PROJECT_FILES.map((name) => path.join(files.base, name))])
      this.#inputs.set(input, files.at(input));
    this.#generation = files.generation;
    return (this.#bundle = made);
  }

  get isCurrent(): boolean {
    const { files } = this.settings;
    // What a failed bundle lacks is not known, so any change may have mended it.
    if (this.#bundle?.failure) return this.#generation === files.generation;
    return [...this.#inputs].every(([input, file]) => files.at(input) === file);
  }
}

export interface AssetSettings extends BundleSettings {
  root: FileRoot;
  /** Bundles are served as if they lay here. */
  staticRoot: FileRoot;
  /** Whether the site uses the folder for something else. Known only once the site is assembled. */
  isTaken(): boolean;
}

/** The scripts and style sheets at the top of `assets/`, each bundled with its imports. */
export class Assets {
  #previous = new Map<string, EntryPoint>();
  /** By the path at which each is served. */
  readonly #entryPoints: () => Map<string, EntryPoint>;

  constructor(private readonly settings: AssetSettings) {
    this.#entryPoints = settings.files.untilChange(() => (this.#previous = this.#list()));
  }

  find(urlPath: string, dependencies?: RenderDependencies): SiteFile | undefined {
    const entry = this.#entryPointFor(urlPath);
    if (entry && !entry.served.has(urlPath)) {
      const diskPath = path.join(this.settings.staticRoot.realPath, urlPath);
      entry.served.set(urlPath, new BundledFile(diskPath, entry.source.name, () => this.#bytesOf(entry, urlPath)));
    }
    const file = entry?.served.get(urlPath);
    if (dependencies?.isRecording) dependencies.dependOn(() => this.find(urlPath) === file, file?.name);
    return file;
  }

  /** The path at which each source is served. Bundles nothing. */
  entryPaths(): string[] {
    return [...this.#entryPoints().keys()];
  }

  /** The paths of all that can be bundled. */
  allPaths(): string[] {
    return [...this.#entryPoints().values()].flatMap((entry) => [...entry.bundle.outputs.keys()]);
  }

  /**
   * The paths whose guards also cover a bundle's file: that of the bundle, and those of the static files in it. A
   * picture that several bundles have is as open as the one with the fewest guards.
   */
  pathsGuarding(urlPath: string, countGuards: (urlPath: string) => number): string[] {
    const { staticRoot, files } = this.settings;
    const own = this.#entryPoints().get(urlPath);
    const makers = own ? [own] : [...this.#entryPoints().values()].filter(({ bundle }) => bundle.outputs.has(urlPath));
    const [entry] = makers.sort((a, b) => countGuards(a.urlPath) - countGuards(b.urlPath));
    const sources = entry?.bundle.sources.get(urlPath) ?? [];
    const statics = sources.filter((one) => isWithin(staticRoot.realPath, one)).flatMap((one) => files.at(one) ?? []);
    return entry ? [entry.urlPath, ...statics.map((file) => staticRoot.pathOf(file))] : [];
  }

  /** Why each bundle that has been asked for cannot be made. */
  failures(): SiteError[] {
    return [...this.#entryPoints().values()].flatMap(
      (entry) => (entry.served.size > 0 && this.#failureOf(entry)) || [],
    );
  }

  #entryPointFor(asked: string): EntryPoint | undefined {
    const entries = this.#entryPoints();
    if (entries.size === 0) return undefined;
    const urlPath = path.posix.join('/', asked);
    const makes = (entry: EntryPoint | undefined): boolean => entry?.bundle.outputs.has(urlPath) ?? false;
    if (urlPath.startsWith(`/${COPIES_FOLDER}/`)) return [...entries.values()].find(makes);
    // The CSS that a script imports is served beside it.
    return entries.get(urlPath) ?? [entries.get(urlPath.replace(/\.css$/, '.js'))].find(makes);
  }

  #bytesOf(entry: EntryPoint, urlPath: string): Buffer {
    const failure = this.#failureOf(entry);
    if (failure) throw failure.copy();
    return entry.bundle.outputs.get(path.posix.join('/', urlPath)) ?? Buffer.alloc(0);
  }

  #failureOf(entry: EntryPoint): SiteError | undefined {
    const { failure, outputs } = entry.bundle;
    const rival = [...this.#entryPoints().values()].find((other) => other !== entry && outputs.has(other.urlPath));
    if (!rival) return failure;
    const message = `${entry.source.name} imports CSS, which cannot be ${rival.urlPath}, since ${rival.source.name} is`;
    return new SiteError('asset-not-bundled', message, {
      place: entry.source.start(),
      hint: `Move the import to ${rival.source.name}, as an @import.`,
    });
  }

  #list(): Map<string, EntryPoint> {
    const { root } = this.settings;
    const entries = new Map<string, EntryPoint>();
    // Of `app.js` and `app.ts`, the later wins.
    for (const name of root.top && !this.settings.isTaken() ? root.namesIn('').sort() : []) {
      const [, stem, suffix] = SOURCE.exec(name) ?? [];
      const source = stem && !NOT_FOR_BROWSERS.test(name) && root.find(name);
      if (!source) continue;
      const urlPath = `/${stem}.${suffix === 'css' ? 'css' : 'js'}`;
      const known = this.#previous.get(urlPath);
      const isSame = known?.source === source && known.isCurrent;
      entries.set(urlPath, isSame ? known : new EntryPoint(source, urlPath, this.settings));
    }
    return entries;
  }
}
