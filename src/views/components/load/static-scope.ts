import type { SiteFile } from '../../../files/site-file.js';
import { findClassNear } from '../lookup/find-class.js';
import type { Namespace, Origin } from '../lookup/namespace.js';
import type { Definition } from '../run/model.js';
import type { ClassModule, StaticScope } from '../syntax/ognl/statics.js';

/** A specification may name a file or a package as its class, but an expression may not. */
const FILE_OR_PACKAGE = /\.(ts|m?js)$|(^|\.)node_modules\./i;

function scopeOf(
  { settings }: Namespace,
  find: (name: string) => SiteFile | undefined,
  exportsOf: (file: SiteFile) => ClassModule['exports'],
): StaticScope {
  return {
    locales: settings.locales.map(({ tag }) => tag),
    findClass(name) {
      const file = FILE_OR_PACKAGE.test(name) ? undefined : find(name);
      return file && { name: file.name, exports: exportsOf(file) };
    },
  };
}

/** Finds the classes that a definition's expressions name, and has them loaded with the definition. */
export function staticScopeOf(definition: Definition): StaticScope {
  const { catalog, specification, classFile, namespace, origin, modules } = definition;
  return scopeOf(
    namespace,
    (name) => (name === specification.className ? classFile : undefined) ?? (origin && findClassNear(name, origin)),
    (file) => {
      modules.add(file);
      return () => catalog.exportsOf(file);
    },
  );
}

/** For expressions that are compiled after their definition. Their classes are loaded when they are read. */
export const lateScopeAt = (origin: Origin): StaticScope =>
  scopeOf(
    origin.namespace,
    (name) => findClassNear(name, origin),
    (file) => () => origin.namespace.settings.modules.loaded(file) ?? origin.namespace.settings.modules.load(file),
  );
