import { isRhinoScript, unportedScript, whyNotAnAction } from '../actions/unported-script.js';
import { SiteError } from '../errors/site-error.js';
import { keptWhileEditing } from '../files/editing-session.js';
import { filesIn } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { compileModule, exportedNames } from '../modules/compile-module.js';
import { missingDefaultExport } from '../modules/default-function.js';
import {
  findModule,
  isLegacyPath,
  isModulePath,
  LEGACY_SUFFIXES,
  moduleNameOf,
  requireModule,
} from '../modules/find-module.js';
import { missingExport, type NamedImport } from '../modules/named-imports.js';
import { declarationOf } from '../services/declaration.js';
import type { UsedModules } from '../views/view-check.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';
import type { FindingLocation } from './findings.js';
import { mayTakeOver } from './module-facts.js';

/** The names of `export *` and of CommonJS are known only once the module runs. */
const OPEN_EXPORTS = /\bexport\s*(\*|=)|\bexports\b/;

/** Collects the modules that the site names, and compiles each once. None is run. */
export class ModuleCheck implements UsedModules {
  /** Each module, with its kind (such as `action`) if that kind needs a default export. */
  readonly #used = new Map<SiteFile, string | undefined>();
  readonly #calledScripts = new Set<SiteFile | undefined>();
  readonly #classesToPort = new Set<string>();
  readonly #classByModule = new Map<SiteFile, string>();

  constructor(private readonly context: CheckContext) {}

  get files(): SiteFile[] {
    return [...this.#used.keys()];
  }

  use(at: FindingLocation, kind: string | undefined, find: () => SiteFile | undefined): SiteFile | undefined {
    const file = this.context.findings.attempt(at, find);
    if (file) this.#used.set(file, this.#used.get(file) ?? kind);
    return file;
  }

  action(name: string, at: FindingLocation): SiteFile | undefined {
    this.#calledScripts.add(this.#scriptOf(name));
    const { actions } = this.context.container;
    const javaClass = actions.find(name) ? undefined : actions.javaClassOf(name);
    if (javaClass !== undefined) {
      if (this.#classesToPort.has(javaClass)) return undefined;
      this.#classesToPort.add(javaClass);
    }
    const file = this.use(at, 'action', () => actions.require(name));
    if (file) this.#noteClass(file, actions.javaClassOf(name), at);
    return file;
  }

  /** `a.Delete` and `b.Delete` both fall back on actions/Delete.ts, which was written for only one of them. */
  #noteClass(file: SiteFile, javaClass: string | undefined, at: FindingLocation): void {
    if (javaClass === undefined) return;
    const other = this.#classByModule.get(file) ?? javaClass;
    this.#classByModule.set(file, other);
    if (other === javaClass) return;
    const own = this.context.container.actions.settings.root.nameOf(`${javaClass.replaceAll('.', '/')}.ts`);
    const message = `${file.name} stands for both ${other} and ${javaClass}`;
    this.context.findings.warn(new SiteError('action-shared', message, { hint: `If they differ, write ${own}.` }), at);
  }

  /** Whether one of these actions may answer by itself, or choose another template. A Java class may do anything. */
  mayTakeOver(calls: readonly XmlElement[]): boolean {
    const { actions } = this.context.container;
    return calls.some((call) => {
      const name = call.attribute('name') ?? '';
      const file = actions.find(name) ?? this.#scriptOf(name);
      if (!file) return actions.javaClassOf(name) !== undefined;
      return file.derive(mayTakeOver);
    });
  }

  #scriptOf(action: string): SiteFile | undefined {
    return this.context.container.actions.find(action, LEGACY_SUFFIXES);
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
        this.use(placeOf(element, 'module'), 'service', () =>
          requireModule(this.context.environment.serviceRoot, module, 'service'),
        );
    }
  }

  async finish(): Promise<void> {
    const { environment, container, findings } = this.context;
    for (const root of [container.actions.settings.root, environment.serviceRoot, container.forms.library.root]) {
      for (const [path, file] of filesIn(root, /(?<!\.d)\.\w+$/)) {
        if (environment.staticFolder.find(path) === file) continue;
        if (!isLegacyPath(path) && !(await isRhinoScript(file))) {
          if (isModulePath(path)) this.use(file.name, undefined, () => file);
          continue;
        }
        const isPorted = (findModule(root, path) ?? file) !== file;
        if (isPorted || this.#calledScripts.has(file) || this.#used.has(file)) continue;
        const hint = `Write ${root.nameOf(`${moduleNameOf(path)}.ts`)}, which does what it did, or remove it.`;
        findings.warn(unportedScript('script-not-ported', { hint }), file.name);
      }
    }
    // The loop also reaches the imports that compiling adds.
    for (const [file, kind] of this.#used) {
      await this.#compile(file, kind).catch((error: unknown) => findings.report(error, file.name));
    }
  }

  async #checkNames(names: readonly NamedImport[], target: SiteFile, importer: SiteFile): Promise<void> {
    if (names.length === 0 || target.path.endsWith('.json') || OPEN_EXPORTS.test(target.source().text)) return;
    // A file that does not compile is reported when it is checked itself.
    const exported = await target.derive(exportedNames).catch(() => undefined);
    for (const wanted of names) {
      if (exported && !exported.includes(wanted.name))
        this.context.findings.report(missingExport(wanted, exported), importer.name);
    }
  }

  async #compile(file: SiteFile, kind: string | undefined): Promise<void> {
    const notAnAction = kind === 'action' ? await whyNotAnAction(file) : undefined;
    if (notAnAction?.code === 'action-not-ported') throw notAnAction;
    const { files } = this.context.environment;
    const { imports, names } = await keptWhileEditing(
      `module ${file.path}`,
      (saves) => [file, saves],
      () => compileModule(file, files),
    );
    for (const imported of imports) {
      const target = imported.kind === 'site' && this.use(file.name, undefined, () => files.at(imported.path));
      const named = names.filter(({ specifier, mayBeType }) => specifier === imported.specifier && !mayBeType);
      if (target && !imported.dynamic) await this.#checkNames(named, target, file);
    }
    if (notAnAction) throw notAnAction;
    if (kind !== undefined && !(await file.derive(exportedNames)).includes('default'))
      throw missingDefaultExport(file, kind);
  }
}
