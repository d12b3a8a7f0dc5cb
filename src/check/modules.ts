import type { FileRoot } from '../core/files/file-root.js';
import type { SiteFile } from '../core/files/site-file.js';
import { compileModule, exportedNames } from '../core/modules/compile-module.js';
import {
  findModule,
  LEGACY_SUFFIXES,
  MODULE_SUFFIXES,
  moduleNameOf,
  requireModule,
} from '../core/modules/module-loader.js';
import { SiteError } from '../core/site-error.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { declarationOf } from '../services/declaration.js';
import type { Whereabouts } from './findings.js';
import { filesIn, type Subject } from './subject.js';

/** Collects the modules that the site names, and compiles each once. None is run. */
export class ModuleCheck {
  readonly serviceRoot: FileRoot;
  /** With what each is used as, if that needs a default export. */
  readonly #used = new Map<SiteFile, string | undefined>();
  readonly #calledScripts = new Set<SiteFile | undefined>();

  constructor(private readonly subject: Subject) {
    const { foundation } = subject;
    this.serviceRoot = foundation.rootAt(foundation.config.folderFor('service-root', 'services'));
  }

  get files(): SiteFile[] {
    return [...this.#used.keys()];
  }

  use(at: Whereabouts, kind: string | undefined, find: () => SiteFile | undefined): SiteFile | undefined {
    const file = this.subject.findings.attempt(at, find);
    if (file) this.#used.set(file, this.#used.get(file) ?? kind);
    return file;
  }

  action(name: string, at: Whereabouts): SiteFile | undefined {
    const { actions } = this.subject.parts.pipeline.parts;
    const { root, defined } = actions.settings;
    this.#calledScripts.add(findModule(root, defined.get(name)?.attribute('module') ?? name, LEGACY_SUFFIXES));
    return this.use(at, 'action', () => actions.require(name));
  }

  calls(calls: readonly XmlElement[], attribute = 'name'): void {
    for (const call of calls) {
      const name = call.attribute(attribute);
      if (name) this.action(name, placeOf(call, attribute));
    }
  }

  services(parent: XmlElement): void {
    for (const element of parent.getChildren('service')) {
      const { module } = declarationOf(element);
      if (module)
        this.use(placeOf(element, 'module'), 'service', () => requireModule(this.serviceRoot, module, 'service'));
    }
  }

  async finish(): Promise<void> {
    const { parts, findings } = this.subject;
    const { actions, routes } = parts.pipeline.parts;
    for (const root of [actions.settings.root, this.serviceRoot, parts.forms.library.root]) {
      for (const [path, file] of filesIn(root, /(?<!\.d)\.\w+$/)) {
        const hasSuffix = (suffix: string): boolean => path.endsWith(suffix);
        if (routes.settings.staticFolder.find(path) === file) continue;
        if (MODULE_SUFFIXES.some(hasSuffix)) this.use(file.name, undefined, () => file);
        if (!LEGACY_SUFFIXES.some(hasSuffix) || findModule(root, path) || this.#calledScripts.has(file)) continue;
        const hint = `Write ${root.nameOf(`${moduleNameOf(path)}.ts`)}, which does what it did, or remove it.`;
        findings.warn(new SiteError('script-not-ported', 'this script is still to be ported', { hint }), file.name);
      }
    }
    // The loop also reaches the imports that compiling adds.
    for (const [file, kind] of this.#used) {
      await this.#compile(file, kind).catch((error: unknown) => findings.report(error, file.name));
    }
  }

  async #compile(file: SiteFile, kind: string | undefined): Promise<void> {
    for (const imported of (await compileModule(file)).imports) {
      if (imported.kind === 'site')
        this.use(file.name, undefined, () => this.subject.foundation.files.at(imported.path));
    }
    if (kind === undefined || (await file.derive(exportedNames)).includes('default')) return;
    const code = { action: 'not-an-action', class: 'class-not-exported' }[kind] ?? `not-a-${kind}`;
    throw new SiteError(code, `this ${kind} has no default export`, { hint: 'Write: export default …' });
  }
}
