import path from 'node:path';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import type { SiteFiles } from '../files/site-files.js';
import { moduleNameOf } from '../modules/find-module.js';
import { SiteError } from '../errors/site-error.js';
import { isTrue, placeOf, type XmlElement } from '../xml/xml-element.js';

/** A parsed `<service>` element. */
export interface Declaration {
  readonly element: XmlElement;
  readonly name: string;
  readonly module: string;
  readonly scope: string;
  /** Whether a page that calls the service may be cached. Never true in session scope, whatever `pure` says. */
  readonly isPure: boolean;
  /** The name of the file that holds the element. */
  readonly declaredIn: string;
  /** Equal for equivalent elements, regardless of whitespace and attribute order. */
  readonly identity: string;
}

const declarations = new WeakMap<XmlElement, Declaration>();

const contentOf = (element: XmlElement, ignored: string[] = []): unknown => [
  element.name,
  Object.entries(element.attributes)
    .filter(([name]) => !ignored.includes(name))
    .sort(),
  element.text,
  element.getChildren().map((child) => contentOf(child)),
];

export function declarationOf(element: XmlElement): Declaration {
  let declaration = declarations.get(element);
  if (!declaration) {
    const name = element.attribute('name') ?? '';
    const module = moduleNameOf(element.attribute('module') || name);
    const scope = element.attribute('scope')?.toLowerCase() || 'application';
    declaration = {
      element,
      name,
      module,
      scope,
      isPure: isTrue(element.attribute('pure')) && scope !== 'session',
      declaredIn: placeOf(element)?.source.name ?? '',
      identity: JSON.stringify([module, contentOf(element, ['module', 'scope', 'pure'])]),
    };
    declarations.set(element, declaration);
  }
  return declaration;
}

export const declaringFile = (files: SiteFiles, declaredIn: string): SiteFile | undefined =>
  files.at(path.resolve(files.base, declaredIn));

/** For a service with a `classname`, reports a missing module as a Java class that needs porting. */
export function withPortingAdvice(error: unknown, { element, module }: Declaration, root: FileRoot): unknown {
  const classname = element.attribute('classname');
  if (!classname || !(error instanceof SiteError) || error.code !== 'service-not-found') return error;
  return new SiteError('service-not-ported', `the Java class ${classname} is still to be ported`, {
    place: placeOf(element, 'classname'),
    hint: `Write ${root.nameOf(`${module}.ts`)}, which does what that class did.`,
  });
}
