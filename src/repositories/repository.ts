import type { SiteFile } from '../core/files/site-file.js';
import type { FileRoot } from '../core/files/file-root.js';
import { encodingRuleFor, type EncodingRule } from '../core/encodings.js';
import { isWithin, segmentsOf, withoutSuffix } from '../core/paths.js';
import type { Reads } from '../core/reads.js';
import { SiteError } from '../core/site-error.js';
import type { Source } from '../core/source.js';
import { didYouMean } from '../core/suggest.js';

/** A named folder of content. */
export class ContentRepository {
  constructor(
    readonly name: string,
    readonly root: FileRoot,
    private readonly configRoot: FileRoot | undefined,
    private readonly encodings: readonly EncodingRule[],
    private readonly inputEncoding: string | undefined,
  ) {}

  read(path: string, reads?: Reads): Source | undefined {
    if (!segmentsOf(path)) {
      throw new SiteError('path-outside-repository', `"${path}" leads out of the repository "${this.name}"`);
    }
    const file = this.root.find(path, reads);
    if (!file || (this.configRoot && isWithin(this.configRoot.path, file.path))) return undefined;
    const rule = encodingRuleFor(this.encodings, path.startsWith('/') ? path : `/${path}`);
    return file.source(rule?.page ?? rule?.template ?? this.inputEncoding);
  }

  /** The XML file in `config-dir` that goes with a piece of content. */
  configFileOf(path: string, reads?: Reads): SiteFile | undefined {
    return this.configRoot?.find(`${withoutSuffix(path)}.xml`, reads);
  }

  notFound(path: string): SiteError {
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    const suggestion = didYouMean(path.slice(folder.length), this.root.namesIn(folder));
    return new SiteError('content-not-found', `content "${path}" was not found in the repository "${this.name}"`, {
      hint: `Looked for ${this.root.nameOf(path)}. ${suggestion}`.trim(),
    });
  }
}
