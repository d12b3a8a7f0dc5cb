import path from 'node:path';
import { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';

const isApplication = (name: string): boolean => /^[^.].*\.application$/.test(name);

/** The first `.application` in a folder. */
export function applicationIn(folder: FileRoot): SiteFile | undefined {
  const [name] = folder.namesIn('').filter(isApplication).sort();
  return name === undefined ? undefined : folder.find(name);
}

/** Where the files of a Tapestry web application lie. */
export class WebApplication {
  readonly file: SiteFile | undefined;
  readonly webInf: FileRoot;
  /** Java's class path. */
  readonly classes: FileRoot;
  /** The folders of specifications, in Tapestry's order. */
  readonly specificationRoots: readonly FileRoot[];
  /** The folders of templates that do not lie beside a specification. */
  readonly templateRoots: readonly FileRoot[];
  /** The name of the servlet's own folder in the context, if it has one. */
  readonly servletFolder: string | undefined;

  constructor(readonly context: FileRoot) {
    const under = (...names: string[]): FileRoot => new FileRoot(context.files, path.join(context.path, ...names));
    const webInf = (this.webInf = under('WEB-INF'));
    this.classes = under('WEB-INF', 'classes');
    const top = applicationIn(webInf);
    // A servlet's name is that of its `.application`, and of the folders that it may have to itself.
    const name = top
      ? path.basename(top.path, '.application')
      : webInf
          .namesIn('')
          .sort()
          .find((folder) => webInf.find(`${folder}/${folder}.application`));
    this.file = top ?? (name === undefined ? undefined : webInf.find(`${name}/${name}.application`));
    const hasOwn = name !== undefined && !top;
    this.specificationRoots = [...(hasOwn ? [under('WEB-INF', name)] : []), webInf, context];
    this.servletFolder = hasOwn && context.hasFolder(name) ? name : undefined;
    this.templateRoots = [...(this.servletFolder ? [under(this.servletFolder)] : []), context];
  }

  /** A file has one name, in the innermost root that holds it, so that no second path passes by its guards. */
  find(root: FileRoot, name: string): SiteFile | undefined {
    const file = root.find(name);
    const isInner = (other: FileRoot): boolean =>
      other.path.startsWith(root.path + path.sep) && file?.path.startsWith(other.realPath + path.sep) === true;
    return [this.classes, ...this.specificationRoots, ...this.templateRoots].some(isInner) ? undefined : file;
  }
}
