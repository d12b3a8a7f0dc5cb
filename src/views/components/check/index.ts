import { collectWith, type Collector } from '../../../errors/collector.js';
import { type FileRoot, filesIn } from '../../../files/file-root.js';
import { isWithin, suffixOf, withoutSuffix } from '../../../urls/paths.js';
import { parseProperties } from '../../../java/properties.js';
import type { Locale } from '../../../locales/locale.js';
import type { ViewCheckContext } from '../../view-check.js';
import { findServiceModule } from '../lookup/find-class.js';
import { findComponentOrigin, namesInWeb } from '../lookup/find-origin.js';
import { checkDeclarations } from './declarations.js';
import { ignoredIn, SettingsCheck } from './ignored.js';
import type { SiteCatalog } from '../load/catalog.js';
import { defineFrom } from '../load/define.js';
import { scriptsOf, statementsOf } from '../load/scripts.js';
import { originOfFile, type Namespace, type Origin } from '../lookup/namespace.js';
import { resolveFile } from '../lookup/resolve-file.js';
import { readNamespaceSpecification } from '../syntax/read-specification.js';

/** Assembles every component page and component in every language. */
export function checkComponents(context: ViewCheckContext, catalog: SiteCatalog): void {
  const { findings, modules, locales, markup, warnIfHidden } = context;

  const settings = new SettingsCheck(catalog, findings);
  /** Such a file may lie in the folder of another library, where its types mean something else. */
  const declarers = new Map<string, Set<Namespace>>();
  for (const namespace of catalog.namespaces) {
    const { root } = namespace;
    for (const { path } of namespace.declaredSpecifications) {
      const file = resolveFile(root.files, path, [root.path]);
      if (file) declarers.set(file.path, (declarers.get(file.path) ?? new Set<Namespace>()).add(namespace));
    }
  }
  const isAnothers = ({ file, namespace }: Origin): boolean => {
    const owners = declarers.get(file.path);
    if (owners) return !owners.has(namespace);
    const isInner = ({ root, parent }: Namespace): boolean =>
      parent !== undefined && !isWithin(root.path, namespace.root.path) && isWithin(root.path, file.path);
    return namespace.parent !== undefined && catalog.namespaces.some(isInner);
  };

  const collectorAt = (file: string): Collector => collectWith((problem) => findings.report(problem, file));

  function checkDefinition(origin: Origin, kind: 'page' | 'component', name: string, locale: Locale): void {
    if (isAnothers(origin)) return;
    const at = origin.file.name;
    const definition = findings.attempt(at, () => defineFrom(catalog, origin, kind, name, locale, collectorAt(at)));
    if (!definition) return;
    for (const file of definition.modules) modules.use(at, 'class', () => file);
    checkDeclarations(definition, origin, locale, findings);
    settings.checkDefinition(definition);
    for (const warning of findings.attempt(at, () => ignoredIn(definition, origin)) ?? []) findings.warn(warning);
  }

  function checkName(name: string, at: string, namespace: Namespace, locale: Locale): void {
    const page = findings.attempt(at, () => catalog.findPage(name, locale, namespace));
    if (page) {
      warnIfHidden(page.path, page.origin.file.name);
      checkDefinition(page.origin, 'page', page.name, locale);
    }
    const component = findings.attempt(at, () => findComponentOrigin(name, namespace, locale));
    if (component) checkDefinition(component, 'component', name, locale);
  }

  function checkNamespace(namespace: Namespace): void {
    const declaration = namespace.file;
    // This lists every mistake. Reading its declarations then throws the first, which ends the namespace's check.
    if (declaration)
      findings.attempt(declaration.name, () =>
        readNamespaceSpecification(declaration.source(), collectorAt(declaration.name)),
      );
    const { declaredSpecifications, pageRoot, componentRoot, root, file, parent } = namespace;
    const beside = file && !parent ? root.namesIn('').filter((name) => /\.(page|jwc)$/.test(name)) : [];
    const roots = [...new Set([pageRoot, componentRoot])];
    // Where bare pages are not allowed, an HTML file is a template only if a specification goes with it.
    const isStray = (folder: FileRoot, path: string): boolean =>
      !catalog.settings.allowsBarePages &&
      !parent &&
      folder !== componentRoot &&
      !folder.find(`${withoutSuffix(path)}.page`);
    const filesOf = (folder: FileRoot): ReturnType<typeof filesIn> =>
      filesIn(folder, /\.(page|jwc|html)$/).filter(([path]) => !path.endsWith('.html') || !isStray(folder, path));
    const files = new Map(roots.flatMap(filesOf).map(([path, found]) => [found, path]));
    // Plain HTML in a web application's context is a static file.
    const webNames = namesInWeb(namespace).filter(
      ([, found]) => !context.staticFileAt(namespace.web?.context.pathOf(found) ?? ''),
    );
    for (const [name, found] of webNames) files.set(found, `${name}.${suffixOf(found.name)}`);
    const named = [
      ...[...files].map(([found, path]) => [withoutSuffix(path), found.name]),
      ...beside.map((name) => [withoutSuffix(name), root.nameOf(name)]),
      ...declaredSpecifications.map(({ name }) => [name, file?.name]),
    ];
    for (const [name = '', at = ''] of named) {
      if (locales.inName(`${name}.html`)) continue;
      for (const locale of locales.all) checkName(name, at, namespace, locale);
    }
    for (const [found, path] of files) {
      if (path.endsWith('.html'))
        findings.attempt(found.name, () => markup.push(found.source(namespace.setting('template-encoding'))));
    }
    for (const [, found] of roots.flatMap((folder) => filesIn(folder, /\.properties$/)))
      findings.attempt(found.name, () => parseProperties(found.source()));
    for (const script of scriptsOf(namespace))
      findings.attempt(script.name, () => statementsOf(originOfFile(script, namespace)));
    for (const { name, place } of namespace.services) {
      modules.use(place, 'service', () => findServiceModule(name, namespace));
    }
    for (const name of namespace.libraryNames)
      findings.attempt(file?.name, () => checkNamespace(namespace.library(name)));
  }

  findings.attempt(catalog.application.file?.name, () => checkNamespace(catalog.application));
  settings.finish();
}
