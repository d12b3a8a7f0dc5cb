import { withoutSuffix } from '../core/paths.js';
import type { Source } from '../core/source.js';
import type { Locale } from '../locales/locale.js';
import type { Definition } from '../views/components/load/definition.js';
import type { Namespace } from '../views/components/load/namespace.js';
import { warnIfHidden } from './hidden-pages.js';
import type { ModuleCheck } from './modules.js';
import { filesIn, type Subject } from './subject.js';

/** Assembles every component page and component in every language. Returns their templates. */
export function checkComponents(subject: Subject, modules: ModuleCheck): Source[] {
  const { foundation, parts, findings } = subject;
  const catalog = parts.components.catalog();
  const templates: Source[] = [];

  function useModules(at: string, define: () => Definition | undefined): void {
    const definition = findings.attempt(at, define);
    for (const file of definition?.modules ?? []) modules.use(at, 'class', () => file);
  }

  function checkPage(name: string, namespace: Namespace, locale: Locale): Definition | undefined {
    const page = catalog.findPage(name, locale, namespace);
    if (!page) return undefined;
    warnIfHidden(subject, page.path, page.origin.file.name);
    return catalog.definitionOf(page, locale);
  }

  function checkNamespace(namespace: Namespace): void {
    const { specification, pageRoot, componentRoots, root, file, parent } = namespace;
    const beside = file && !parent ? root.namesIn('').filter((name) => /\.(page|jwc)$/.test(name)) : [];
    const roots = [...new Set([pageRoot, ...componentRoots])];
    const files = new Map(
      roots.flatMap((folder) => filesIn(folder, /\.(page|jwc|html)$/)).map(([path, found]) => [found, path]),
    );
    const named = [
      ...[...files].map(([found, path]) => [withoutSuffix(path), found.name]),
      ...beside.map((name) => [withoutSuffix(name), root.nameOf(name)]),
      ...[...specification.pages, ...specification.componentTypes].map(({ name }) => [name, file?.name]),
    ];
    for (const [name = '', at = ''] of named) {
      for (const locale of foundation.locales.all) {
        if (foundation.locales.inName(`${name}.html`)) continue;
        useModules(at, () => checkPage(name, namespace, locale));
        useModules(
          at,
          () => namespace.findComponent(name, locale) && catalog.componentOfType(name, namespace, locale, undefined),
        );
      }
    }
    for (const [found, path] of files) {
      if (path.endsWith('.html'))
        findings.attempt(found.name, () => templates.push(found.source(namespace.setting('template-encoding'))));
    }
    for (const { name, place } of [...(parent ? [] : catalog.settings.declared.services), ...specification.services]) {
      modules.use(place, 'service', () => namespace.findService(name));
    }
    for (const name of namespace.libraryNames)
      findings.attempt(file?.name, () => checkNamespace(namespace.library(name)));
  }

  findings.attempt(catalog.application.file?.name, () => checkNamespace(catalog.application));
  return templates;
}
