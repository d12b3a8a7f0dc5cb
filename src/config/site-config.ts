import { statSync } from 'node:fs';
import path from 'node:path';
import type { SiteFile } from '../files/site-file.js';
import { realPathOf, type SiteFiles } from '../files/site-files.js';
import { encodePath, segmentsOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { readXml } from '../xml/read-xml.js';
import { isTrue, placeOf, XmlElement } from '../xml/xml-element.js';
import { misnamedConfigIn, type ConfigLocation } from './config-location.js';
import { configVocabulary } from './config-rules.js';
import { javaSettingWarnings, rendererProblems } from './java-settings.js';
import { withoutPassedOver } from './passed-over.js';
import { constraintProblemsIn, jpublishServletIn, WEB_XML, type JPublishServlet } from './web-xml.js';
import type { Place } from '../errors/source.js';
import { isTimeZone } from '../java/formats/time-zones.js';

function hasJPublishPrefix(element: XmlElement): boolean {
  const place = placeOf(element);
  return place?.source.text.startsWith('<jpublish:', place.offset) ?? false;
}

function timeZoneProblems(config: XmlElement): SiteError[] {
  const element = config.getChild('time-zone');
  const timeZone = config.childText('time-zone');
  if (!element || timeZone === undefined || isTimeZone(timeZone)) return [];
  const hint = didYouMean(timeZone, Intl.supportedValuesOf('timeZone')) || 'Write it like Europe/Berlin or UTC.';
  const place = placeOf(element, '#text');
  return [new SiteError('unknown-time-zone', `"${timeZone}" is not a time zone`, { place, hint })];
}

/** One reading of config.xml and the files beside it. */
export class SiteConfig {
  readonly element: XmlElement;
  readonly file: SiteFile | undefined;
  /** The file's path from the site's folder, with links unresolved. */
  readonly fileName: string | undefined;
  /** The folder that holds the configuration. */
  readonly folder: string;
  readonly root: string;
  /** Mistakes that keep the site from starting. */
  readonly problems: SiteError[];
  readonly warnings: SiteError[] = [];
  /** WEB-INF/web.xml names JPublish's servlet, so JPublish's rules apply where they differ from ours. */
  readonly isJPublish: boolean;

  constructor(
    readonly location: ConfigLocation,
    private readonly files: SiteFiles,
    /** Filled with each file that was looked for, by path, since a change in any of them calls for a new reading. */
    readonly consulted: Map<string, SiteFile | undefined>,
    /** Is told the root's path before its links are resolved. */
    private readonly onRoot?: (diskPath: string) => void,
  ) {
    const servlet = jpublishServletIn(this.consult(path.join(location.folder, WEB_XML)));
    this.isJPublish = servlet !== undefined;
    this.warnings.push(...(servlet?.warnings ?? []));
    const found = this.#findFile(servlet);
    if (found === undefined && location.isRequired) {
      throw new SiteError('config-not-found', `${files.nameOf(location.candidates.join())} is gone`);
    }
    this.file = found === undefined ? undefined : this.consult(found);
    this.fileName = found && path.relative(location.folder, found);
    this.folder = found === undefined ? location.folder : path.dirname(found);
    const written = this.file ? readXml(this.file.source(), { expand: expandEnvironment }) : new XmlElement('jpublish');
    this.element = this.isJPublish ? withoutPassedOver(written, this.warnings) : written;
    this.problems = [
      ...configVocabulary.problemsIn(this.element),
      ...rendererProblems(this.element),
      ...timeZoneProblems(this.element),
    ];
    this.warnings.push(...javaSettingWarnings(this.element));
    this.root = this.#findRoot(location.folder);
    if (!this.file) this.problems.push(...misnamedConfigIn(location.folder));
    // A Tapestry application's WEB-INF may lie in the static root.
    for (const folder of new Set([location.folder, this.folderFor('static-root', '.')]))
      this.problems.push(...constraintProblemsIn(this.consult(path.join(folder, WEB_XML))));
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

  get defaultPage(): string {
    return (this.text('default-page') ?? 'index.html').replace(/^\/+/, '');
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

  /** JPublish 4 has them off by default. Release 0.6, whose elements have a prefix, has them on. */
  get hasParameterActions(): boolean {
    const { element } = this;
    const byDefault = !this.isJPublish || [element, ...element.getChildren()].some(hasJPublishPrefix);
    return this.flag('parameter-actions-enabled', byDefault);
  }

  /** Empty, or encoded as in a URL, with a slash in front and none behind. */
  get basePath(): string {
    const segments = segmentsOf(this.text('base-path') ?? '') ?? [];
    return segments.map((segment) => encodePath(`/${segment}`).replace(/%25(?=[\da-f]{2})/gi, '%')).join('');
  }

  get dataRoot(): string {
    return this.folderFor('data-root', 'data');
  }

  /** The folder that an element such as `page-root` names. */
  folderFor(name: string, fallback: string): string {
    return this.resolve(this.text(name) ?? fallback);
  }

  /** A servlet's `/WEB-INF/pages` lies under the root, so a leading slash means the disk's root only as a last resort. */
  resolve(written: string, base = this.root): string {
    const slashed = written.trim().replaceAll('\\', '/');
    const under = path.resolve(base, `./${slashed}`);
    if (!path.isAbsolute(slashed) || slashed.startsWith('/WEB-INF/') || realPathOf(under)) return under;
    return path.resolve(slashed);
  }

  #findFile(servlet: JPublishServlet | undefined): string | undefined {
    const { folder, candidates, isRequired } = this.location;
    const fallback = candidates.find((candidate) => this.consult(candidate));
    if (isRequired || !servlet?.config) return fallback;
    const { path: written, place } = servlet.config;
    const named = path.join(folder, written);
    if (!this.consult(named)) {
      const missing = new SiteError('config-not-found', `the configuration "${written}" was not found`, {
        place,
        hint: fallback ? `${this.files.nameOf(fallback)} is read instead.` : 'Correct the name, or restore the file.',
      });
      if (!fallback) throw missing;
      this.warnings.push(missing);
      return fallback;
    }
    if (!fallback || fallback === named) return named;
    // A config.xml at the top was written for Pagewright after the move, and may hold guards that the old file lacks.
    const isMoved =
      fallback === path.join(folder, 'config.xml') && /<jpublish\b/.test(this.consult(fallback)?.source().text ?? '');
    const [read, unread] = isMoved ? [fallback, named] : [named, fallback];
    const message = `${this.files.nameOf(unread)} is not read, because ${this.files.nameOf(read)} is the configuration`;
    this.warnings.push(new SiteError('config-not-read', message, { place, hint: 'Keep all settings in one file.' }));
    return read;
  }

  #findRoot(fallback: string): string {
    const written = this.text('root');
    const named = written === undefined ? fallback : this.resolve(written, fallback);
    this.onRoot?.(named);
    const root = realPathOf(named);
    if (root !== undefined && statSync(root).isDirectory()) return root;
    throw new SiteError('root-not-found', `the site's root, "${written ?? fallback}", is not a folder`, {
      place: placeOf(this.element.getChild('root') ?? this.element, '#text'),
    });
  }
}

const VARIABLE = /\$\{env\.([^:}]+)(?::-([^}]*))?\}/g;

/** Expands `${env.NAME}` and `${env.NAME:-default}`. As in a shell, the default also stands in for an empty value. */
function expandEnvironment(value: string, { source, offset }: Place): string {
  return value.replace(VARIABLE, (written, name: string, fallback: string | undefined) => {
    const found = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
    const expanded = found || (fallback ?? found);
    if (expanded !== undefined) return expanded;
    throw new SiteError('variable-not-set', `the environment variable ${name} is not set`, {
      place: { source, offset: Math.max(offset, source.text.indexOf(written, offset)) },
      hint: `Set it, or give a default: \${env.${name}:-value}.`,
    });
  });
}
