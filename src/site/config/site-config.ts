import { statSync } from 'node:fs';
import path from 'node:path';
import type { SiteFile } from '../../core/files/site-file.js';
import { realPathOf, type SiteFiles } from '../../core/files/site-files.js';
import { encodePath, segmentsOf } from '../../core/paths.js';
import { SiteError } from '../../core/site-error.js';
import { readXml } from '../../core/xml/read-xml.js';
import { isTrue, placeOf, XmlElement } from '../../core/xml/xml-element.js';
import type { ConfigLocation } from './config-location.js';
import { configVocabulary } from './config-rules.js';
import { expandEnvironment } from './environment.js';
import { javaSettingWarnings, rendererProblems } from './java-settings.js';

/** One reading of config.xml and the files beside it. */
export class SiteConfig {
  readonly element: XmlElement;
  readonly file: SiteFile | undefined;
  /** The folder that holds the configuration. */
  readonly folder: string;
  readonly root: string;
  /** Mistakes that keep the site from starting. */
  readonly problems: SiteError[];
  readonly warnings: SiteError[];

  constructor(
    location: ConfigLocation,
    private readonly files: SiteFiles,
    /** Filled with each file that was looked for, by path, since a change in any of them calls for a new reading. */
    readonly consulted: Map<string, SiteFile | undefined>,
  ) {
    const found = location.candidates.find((candidate) => this.consult(candidate));
    if (found === undefined && location.isRequired) {
      throw new SiteError('config-not-found', `${files.nameOf(location.candidates.join())} is gone`);
    }
    this.file = found === undefined ? undefined : this.consult(found);
    this.folder = found === undefined ? location.folder : path.dirname(found);
    this.element = this.file ? readXml(this.file.source(), { expand: expandEnvironment }) : new XmlElement('jpublish');
    this.problems = [...configVocabulary.problemsIn(this.element), ...rendererProblems(this.element)];
    this.warnings = javaSettingWarnings(this.element);
    this.root = this.#findRoot(location.folder);
  }

  /** The same reading with other settings in it. */
  withSettings(settings: XmlElement[]): SiteConfig {
    const { name, attributes } = this.element;
    const value = new XmlElement(name, attributes, settings, placeOf(this.element));
    return Object.create(this, { element: { value } }) as SiteConfig;
  }

  consult(diskPath: string): SiteFile | undefined {
    const file = this.files.at(diskPath);
    this.consulted.set(diskPath, file);
    return file;
  }

  text(name: string): string | undefined {
    return this.element.childText(name);
  }

  flag(name: string, fallback: boolean): boolean {
    return isTrue(this.text(name), fallback);
  }

  limit(name: string, fallback: number): number {
    return Number(this.element.getChild('limits')?.attribute(name)) || fallback;
  }

  /** Empty, or encoded as in a URL, with a slash in front and none behind. */
  get basePath(): string {
    const segments = segmentsOf(this.text('base-path') ?? '') ?? [];
    return segments.map((segment) => encodePath(`/${segment}`).replace(/%25(?=[\da-f]{2})/gi, '%')).join('');
  }

  /** The folder that an element such as `page-root` names. */
  folderFor(name: string, usual: string): string {
    return this.resolve(this.text(name) ?? usual);
  }

  /** A servlet's `/WEB-INF/pages` lies under the root, so a leading slash means the disk's root only as a last resort. */
  resolve(written: string, base = this.root): string {
    const slashed = written.trim().replaceAll('\\', '/');
    const under = path.resolve(base, `./${slashed}`);
    if (!path.isAbsolute(slashed) || slashed.startsWith('/WEB-INF/') || realPathOf(under)) return under;
    return path.resolve(slashed);
  }

  #findRoot(usual: string): string {
    const written = this.text('root');
    const root = realPathOf(written === undefined ? usual : this.resolve(written, usual));
    if (root !== undefined && statSync(root).isDirectory()) return root;
    throw new SiteError('root-not-found', `the site's root, "${written ?? usual}", is not a folder`, {
      place: placeOf(this.element.getChild('root') ?? this.element, '#text'),
    });
  }
}
