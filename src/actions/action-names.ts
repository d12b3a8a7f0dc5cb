import { moduleNameOf } from '../modules/find-module.js';
import type { XmlElement } from '../xml/xml-element.js';

const CLASS_NAME = /^\p{Ll}[\p{L}\d_]*(\.[\p{L}_][\p{L}\d_]*)*\.\p{Lu}[\p{L}\d_$]*$/u;

/** The Java class that an action stands for. `definition` is the `<define-action>` of that name. */
export function javaClassOf(name: string, definition: XmlElement | undefined): string | undefined {
  const written = moduleNameOf(definition?.attribute('module') ?? name);
  return definition?.attribute('classname')?.trim() || (CLASS_NAME.test(written) ? written : undefined);
}

/** `com/example/ListOrders`, then `ListOrders`. */
export const modulesForClass = (javaClass: string): string[] => [
  ...new Set([javaClass.replaceAll('.', '/'), javaClass.slice(javaClass.lastIndexOf('.') + 1)]),
];

/** The modules that an action's name may mean, best first. */
export function modulesFor(name: string, definition: XmlElement | undefined): string[] {
  const module = definition?.attribute('module');
  // A module that is named and missing is a mistake, which another must not hide.
  const javaClass = module === undefined ? javaClassOf(name, definition) : javaClassOf(module, undefined);
  return [module ?? name, ...(javaClass ? modulesForClass(javaClass) : [])];
}
