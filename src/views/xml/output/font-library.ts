import { readdir, readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { create, type Font } from 'fontkit';
import { messageOf } from '../../../errors/site-error.js';
import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';

/** One weight and style of a family. */
export interface Face {
  readonly path: string;
  /** Differs for each version of the file. */
  readonly version: string;
  /** Its name in a file that holds several. */
  readonly subFont: string | undefined;
  /** In lower case. */
  readonly families: readonly string[];
  readonly weight: number;
  readonly isItalic: boolean;
  readonly isNormalWidth: boolean;
  has(codePoint: number): boolean;
}

/** fontkit's table directory is undocumented, but nothing else tells which kind of outlines a font has. */
type Tables = Font & { directory: { tables: Record<string, unknown> } };

const isFontFile = (name: string): boolean => /\.(ttf|otf|ttc)$/i.test(name);

function faceOf(font: Tables, file: Pick<Face, 'path' | 'version' | 'subFont'>): Face {
  const { tables } = font.directory;
  const metrics = font['OS/2'] as Font['OS/2'] | undefined;
  if (!tables.glyf && !tables['CFF ']) throw new Error('it has no outlines that FOP can embed');
  if (metrics?.fsType.noEmbedding) throw new Error('its licence forbids embedding');
  // A bit for each code point, since a machine may have thousands of faces.
  const codePoints = font.characterSet.filter((codePoint) => font.hasGlyphForCodePoint(codePoint));
  const bits = new Uint8Array((codePoints.reduce((a, b) => Math.max(a, b), 0) >> 3) + 1);
  for (const codePoint of codePoints) bits[codePoint >> 3] = (bits[codePoint >> 3] ?? 0) | (1 << (codePoint & 7));
  const names = [font.familyName, font.getName('preferredFamily', 'en'), font.fullName, font.postscriptName];
  return {
    ...file,
    families: names.flatMap((name) => (typeof name === 'string' ? name.toLowerCase() : [])),
    weight: metrics?.usWeightClass ?? 400,
    isItalic: font.italicAngle !== 0 || metrics?.fsSelection.italic === true,
    isNormalWidth: (metrics?.usWidthClass ?? 5) === 5,
    has: hasBit.bind(undefined, bits),
  };
}

function hasBit(bits: Uint8Array, index: number): boolean {
  return ((bits[index >> 3] ?? 0) & (1 << (index & 7))) !== 0;
}

/** Throws for a file that FOP could not embed. */
function facesIn(bytes: Buffer, diskPath: string, modified: Date): Face[] {
  const content = create(bytes);
  const file = { path: diskPath, version: `${bytes.length}/${modified.getTime()}` };
  if ('fonts' in content)
    return content.fonts.map((font) => faceOf(font as Tables, { ...file, subFont: font.fullName ?? undefined }));
  if (content.type !== 'TTF') throw new Error('it is not a TrueType or OpenType file');
  return [faceOf(content as Tables, { ...file, subFont: undefined })];
}

function fontFolders(): string[] {
  const { WINDIR = 'C:\\Windows', LOCALAPPDATA = homedir() } = process.env;
  if (process.platform === 'win32')
    return [path.join(WINDIR, 'Fonts'), path.join(LOCALAPPDATA, 'Microsoft/Windows/Fonts')];
  const folders =
    process.platform === 'darwin'
      ? ['Library/Fonts', '/Library/Fonts', '/System/Library/Fonts']
      : ['.fonts', '.local/share/fonts', '/usr/local/share/fonts', '/usr/share/fonts'];
  return folders.map((folder) => path.resolve(homedir(), folder));
}

/** The machine's fonts, less those that cannot be embedded. */
async function installedFaces(): Promise<Face[]> {
  const faces: Face[] = [];
  for (const folder of fontFolders()) {
    const names = await readdir(folder, { recursive: true }).catch(() => []);
    for (const name of names.filter(isFontFile).sort()) {
      const file = path.join(folder, name);
      try {
        faces.push(...facesIn(await readFile(file), file, (await stat(file)).mtime));
      } catch {
        continue;
      }
    }
  }
  return faces;
}

export interface Faces {
  readonly own: readonly Face[];
  readonly installed: readonly Face[];
}

/** The fonts that a PDF may embed. The machine's are read once, and the site's again when they change. */
export class FontLibrary {
  #installed: Promise<Face[]> | undefined;

  constructor(
    private readonly root: FileRoot,
    private readonly warn: (message: string) => void,
  ) {}

  async faces(): Promise<Faces> {
    const installed = await (this.#installed ??= installedFaces());
    const paths = this.root.allPaths().filter(isFontFile);
    return { own: paths.flatMap((path) => this.root.find(path)?.derive(this.#read) ?? []), installed };
  }

  readonly #read = (file: SiteFile): Face[] => {
    try {
      return facesIn(file.bytes(), file.path, file.modified);
    } catch (error) {
      this.warn(`the font ${file.name} is left out of PDFs: ${messageOf(error)}`);
      return [];
    }
  };
}
