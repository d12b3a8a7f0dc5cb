import path from 'node:path';
import type { SiteFile } from '../../../files/site-file.js';
import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import type { Locale } from '../../../locales/locale.js';
import { originOfFile, type Namespace, type Origin } from '../lookup/namespace.js';
import type { Definition } from '../run/model.js';
import type { Include, LoadedScript } from '../run/scripts/execute.js';
import { readScript, type ScriptStatement } from '../syntax/read-script.js';
import { assetFrom, findPrivate, staticPathOf } from './assets.js';
import { lateScopeAt } from './static-scope.js';

const SCRIPT = /\.script$/;

/** The script specifications that any worker can list, and whose includes can therefore be served as private assets. */
export const scriptsOf = (namespace: Namespace): SiteFile[] => namespace.filesNamed(SCRIPT);

/** The statements of a script specification, whose expressions may name the classes beside it. */
export const statementsOf = (origin: Origin): readonly ScriptStatement[] =>
  readScript(origin.file.source(), lateScopeAt(origin));

/** The paths that a script specification includes, as they are written. */
export const includedPathsOf = (origin: Origin): string[] =>
  statementsOf(origin).flatMap((each) => (each.kind === 'include-script' ? each.path : []));

function load(file: SiteFile, { namespace, catalog }: Definition, locale: Locale): LoadedScript {
  const origin = originOfFile(file, namespace);
  const statements = statementsOf(origin);
  const includes = statements.flatMap((statement): Include | [] => {
    if (statement.kind !== 'include-script') return [];
    const isListed = scriptsOf(namespace).some((listed) => listed.path === file.path);
    const unserved = isListed ? undefined : findPrivate(statement.path, origin, locale);
    const asset = { ...statement, name: path.basename(statement.path), isExternal: false, property: undefined };
    return unserved ?? assetFrom(asset, origin, catalog, locale).url;
  });
  return { statements, includes };
}

/** A definition is for one locale, and lasts until any file changes. */
const loadedFor = new WeakMap<Definition, Map<string, LoadedScript>>();

/** The script specification that a page or a component names, relative to its own specification. */
export function requireScript(written: string, user: Definition, locale: Locale, place?: Place): LoadedScript {
  const { origin, catalog } = user;
  const inStatic = (): SiteFile | undefined => {
    const name = staticPathOf(written, catalog, locale);
    return name === undefined ? undefined : catalog.settings.staticFileAt(name);
  };
  const inSite = (): SiteFile | undefined => origin && findPrivate(written.replace(/^context:/, ''), origin, locale);
  const file = SCRIPT.test(written) ? (inSite() ?? inStatic()) : undefined;
  if (!file) {
    throw new SiteError('script-not-found', `there is no script specification "${written}"`, {
      place,
      hint: 'Name a .script file, relative to the page or component that uses it.',
    });
  }
  const loaded = loadedFor.get(user) ?? new Map<string, LoadedScript>();
  const script = loaded.get(file.path) ?? load(file, user, locale);
  loadedFor.set(user, loaded.set(file.path, script));
  return script;
}
